"""From profile references to yearly energy: choosing, fetching and integrating series."""
