"""Each consumer's full cost and CO2."""
