"""From results to KPIs in the ESDL tree."""
