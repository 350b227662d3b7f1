"""The results as JSON, CSV, text, KPIs for the ESDL, a workbook and a page."""
