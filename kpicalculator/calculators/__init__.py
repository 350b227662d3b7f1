"""KPIs of an EnergySystem, one kind at a time."""
