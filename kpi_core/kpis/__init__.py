"""The formulas: plain functions on arrays, with no I/O."""
