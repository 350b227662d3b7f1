"""From one asset's class and ports to its flows, and the ratios between them."""
