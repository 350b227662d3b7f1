"""The workbook that a planner takes to the finance department."""
