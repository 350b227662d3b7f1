"""The flows of all assets: their table, their grids, and how they follow from each other."""
