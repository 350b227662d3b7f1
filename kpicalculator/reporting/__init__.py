"""Writing results into an ESDL."""
