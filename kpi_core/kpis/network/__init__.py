"""What depends on how the assets are connected: each consumer's part, and the pipes."""
