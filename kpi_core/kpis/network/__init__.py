"""Whether the network can work: speeds, sizes, pressure, back-up and unmet hours."""
