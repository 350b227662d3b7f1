"""Database credentials."""
