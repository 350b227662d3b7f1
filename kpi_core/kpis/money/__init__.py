"""Costs, discounting and the cash flow."""
