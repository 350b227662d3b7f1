"""From the series to yearly flows, their balance, and what is bought and sold."""
