"""Which value each parameter has in a calculation, and where it comes from."""
