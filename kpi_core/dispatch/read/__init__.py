"""The files of a scenario to checked rows and series."""
