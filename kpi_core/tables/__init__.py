"""The cells of CSV and xlsx files, for series files and dispatch alike."""
