"""What is distrusted. Each check adds findings, and changes no figure."""
