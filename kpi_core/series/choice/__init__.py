"""Which series measures which flow, before any is fetched."""
