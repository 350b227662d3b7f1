"""From the ESDL tree to the tables of the model."""
