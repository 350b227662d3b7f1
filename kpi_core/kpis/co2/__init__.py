"""Emissions, the origin of the heat, and the label that follows from both."""
