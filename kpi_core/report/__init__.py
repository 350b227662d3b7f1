"""Results for people: tables, spreadsheets, comparisons and the HTML report."""
