"""Reading series from PostgreSQL."""

from kpi_core.extras import from_extra

from_extra("postgres", "psycopg")
