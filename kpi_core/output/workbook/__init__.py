"""The business case as an xlsx workbook."""
