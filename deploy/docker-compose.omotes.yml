# Goes on top of omotes-system's docker-compose.yml. See docs/deployment.md.

x-kpi-environment: &kpi-environment
  RABBITMQ_HOSTNAME: rabbitmq-nwn
  RABBITMQ_USERNAME: ${RABBITMQ_CELERY_USER_NAME:?}
  RABBITMQ_PASSWORD: ${RABBITMQ_CELERY_USER_PASSWORD:?}
  INFLUXDB_HOSTNAME: omotes_influxdb
  INFLUXDB_PORT: ${INFLUXDB_PORT:?}
  INFLUXDB_USERNAME: ${INFLUXDB_FRONTEND_ADMIN_USER:?}
  INFLUXDB_PASSWORD: ${INFLUXDB_FRONTEND_ADMIN_USER_PASSWORD:?}
  LOG_LEVEL: ${LOG_LEVEL:-INFO}
  KPI_WAIT_FOR_ORCHESTRATOR: "true"
  # About half a minute, for InfluxDB to restart in.
  KPI_DB_ATTEMPTS: ${KPI_DB_ATTEMPTS:-7}
  # From .env, if set there. Add any other setting in the same way.
  KPI_SYSTEM_LIFETIME: ${KPI_SYSTEM_LIFETIME:-}
  KPI_DISCOUNT_RATE: ${KPI_DISCOUNT_RATE:-}
  KPI_ROUND_UP_REPLACEMENT: ${KPI_ROUND_UP_REPLACEMENT:-}
  KPI_LEVEL: ${KPI_LEVEL:-}
  KPI_INCLUDE_OPTIONAL: ${KPI_INCLUDE_OPTIONAL:-}
  KPI_GEOTHERMAL_COST_PER_HEAT: ${KPI_GEOTHERMAL_COST_PER_HEAT:-}
  KPI_ELECTRICITY_PRICE: ${KPI_ELECTRICITY_PRICE:-}
  KPI_GAS_PRICE: ${KPI_GAS_PRICE:-}
  KPI_ELECTRICITY_EMISSION_FACTOR: ${KPI_ELECTRICITY_EMISSION_FACTOR:-}
  KPI_GAS_EMISSION_FACTOR: ${KPI_GAS_EMISSION_FACTOR:-}
  KPI_ELECTRICITY_PRIMARY_FACTOR: ${KPI_ELECTRICITY_PRIMARY_FACTOR:-}
  KPI_GAS_PRIMARY_FACTOR: ${KPI_GAS_PRIMARY_FACTOR:-}
  KPI_PUMPING_SHARE: ${KPI_PUMPING_SHARE:-}
  KPI_PUMP_EFFICIENCY: ${KPI_PUMP_EFFICIENCY:-}
  KPI_GENERIC_SOURCE: ${KPI_GENERIC_SOURCE:-}
  KPI_ASSUMPTIONS: ${KPI_ASSUMPTIONS:-/etc/omotes-kpi/assumptions.toml}
  KPI_HEAT_TARIFF: ${KPI_HEAT_TARIFF:-}
  KPI_STRICT: ${KPI_STRICT:-}
  KPI_CONCURRENCY: ${KPI_CONCURRENCY:-}
  KPI_MAX_JOB_SECONDS: ${KPI_MAX_JOB_SECONDS:-}
  KPI_MAX_JOB_BYTES: ${KPI_MAX_JOB_BYTES:-}
  KPI_RELAY_TASK_TYPES: ${KPI_RELAY_TASK_TYPES:-}
  KPI_RELAY_CONCURRENCY: ${KPI_RELAY_CONCURRENCY:-}
  KPI_RELAY_MAX_SECONDS: ${KPI_RELAY_MAX_SECONDS:-}
  KPI_TOO_NEW_CLASSES: ${KPI_TOO_NEW_CLASSES:-}
  KPI_DB_ALLOWED_HOSTS: ${KPI_DB_ALLOWED_HOSTS:-}
  KPI_DB_HOST_MAP: ${KPI_DB_HOST_MAP:-}
  KPI_DB_SUMS: ${KPI_DB_SUMS:-}
  DB_HOSTNAME: ${DB_HOSTNAME:-}
  DB_PORT: ${DB_PORT:-}
  DB_USERNAME: ${DB_USERNAME:-}
  DB_PASSWORD: ${DB_PASSWORD:-}

x-kpi-service: &kpi-service
  image: ${KPI_IMAGE:-omotes-kpi-worker}
  restart: unless-stopped
  # It reaps the calculation of a cancelled job.
  init: true
  networks: [omotes]
  volumes:
    # An empty file leaves the shipped set as it is.
    - ${KPI_ASSUMPTIONS_FILE:-/dev/null}:/etc/omotes-kpi/assumptions.toml:ro
  memswap_limit: 4gb
  depends_on:
    rabbitmq:
      condition: service_healthy

services:
  kpi_worker:
    <<: *kpi-service
    command: [worker]
    environment: *kpi-environment
    stop_grace_period: 5m
    deploy:
      replicas: ${KPI_WORKER_REPLICAS:-2}
      resources:
        limits:
          memory: 4gb

  kpi_relay:
    <<: *kpi-service
    command: [relay]
    environment:
      <<: *kpi-environment
      KPI_RELAY_SOURCE_QUEUE: omotes_task_result_events
      KPI_RELAY_TARGET_QUEUE: omotes_task_result_events_kpi
    stop_grace_period: 90s
    healthcheck:
      test: [CMD, python, -m, worker.probe, /readyz]
      interval: 5s
      timeout: 10s
      start_period: 60s
    deploy:
      replicas: ${KPI_RELAY_REPLICAS:-2}
      resources:
        limits:
          memory: 4gb

  orchestrator:
    environment:
      TASK_RESULT_QUEUE_NAME: omotes_task_result_events_kpi
    # The other workers lose a result if its queue is missing, and a ready relay has declared it.
    depends_on:
      kpi_relay:
        condition: service_healthy
