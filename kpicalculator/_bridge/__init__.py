"""Between the common model and kpi_core's tables. All of it is internal."""
