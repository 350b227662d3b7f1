# Goes on top of docker-compose.omotes.yml. It passes on the KPI_DB_{HOST}_{PORT}_ variables,
# whose names that file cannot list.

services:
  kpi_worker:
    env_file: ./config/kpi_databases.env
  kpi_relay:
    env_file: ./config/kpi_databases.env
