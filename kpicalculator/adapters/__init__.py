"""The common model, and what loads it."""
