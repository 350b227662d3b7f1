"""Results as tables for people and spreadsheets."""
