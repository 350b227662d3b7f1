"""Constants and types."""
