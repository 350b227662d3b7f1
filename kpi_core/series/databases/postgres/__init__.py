"""Reading series from PostgreSQL."""
