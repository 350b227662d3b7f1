"""The tables of a calculation: an array for each column, SI units and EUR, NaN for unknown."""
