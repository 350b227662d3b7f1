"""KPIs of an ESDL energy system. docs/library.md lists the names that are public."""

__version__ = "0.1.0"
