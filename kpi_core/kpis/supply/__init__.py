"""Which source supplies: the merit order, and who takes over from one that does not stand."""
