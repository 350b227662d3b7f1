# A small platform of its own, for trying the worker. It keeps no data, and its password is public.
#
#   docker compose -f deploy/docker-compose.yml run --build --rm example

x-kpi-service: &kpi-service
  build: ..
  init: true
  environment:
    RABBITMQ_HOSTNAME: rabbitmq
    RABBITMQ_USERNAME: trial
    RABBITMQ_PASSWORD: trial
    RABBITMQ_VIRTUALHOST: omotes
    INFLUXDB_HOSTNAME: omotes_influxdb
    INFLUXDB_PORT: "8096"
    INFLUXDB_USERNAME: trial
    INFLUXDB_PASSWORD: trial
    KPI_WAIT_FOR_ORCHESTRATOR: "true"

services:
  rabbitmq:
    image: rabbitmq:3.13
    ports: ["127.0.0.1:5672:5672"]
    environment:
      RABBITMQ_DEFAULT_USER: trial
      RABBITMQ_DEFAULT_PASS: trial
      RABBITMQ_DEFAULT_VHOST: omotes
    healthcheck:
      test: [CMD, bash, -c, ": < /dev/tcp/127.0.0.1/5672"]
      interval: 3s
      retries: 40

  omotes_influxdb:
    image: influxdb:1.7
    environment:
      INFLUXDB_HTTP_BIND_ADDRESS: ":8096"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_ADMIN_USER: trial
      INFLUXDB_ADMIN_PASSWORD: trial
      INFLUXDB_REPORTING_DISABLED: "true"
    healthcheck:
      test: [CMD, curl, --fail, "http://omotes_influxdb:8096/ping"]
      interval: 3s
      retries: 40

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: trial
      POSTGRES_PASSWORD: trial
    healthcheck:
      test: [CMD, pg_isready, --host=postgres]
      interval: 3s
      retries: 40

  orchestrator:
    image: ghcr.io/project-omotes/omotes_orchestrator:1.2.6
    volumes: ["./workflow_config.json:/config/workflow_config.json:ro"]
    environment:
      WORKFLOW_CONFIG_PATH: /config/workflow_config.json
      TASK_RESULT_QUEUE_NAME: omotes_task_result_events_kpi
      SDK_RABBITMQ_HOSTNAME: rabbitmq
      SDK_RABBITMQ_USERNAME: trial
      SDK_RABBITMQ_PASSWORD: trial
      CELERY_RABBITMQ_HOSTNAME: rabbitmq
      CELERY_RABBITMQ_USERNAME: trial
      CELERY_RABBITMQ_PASSWORD: trial
      TASK_RABBITMQ_HOSTNAME: rabbitmq
      TASK_RABBITMQ_USERNAME: trial
      TASK_RABBITMQ_PASSWORD: trial
      POSTGRESQL_HOST: postgres
      POSTGRESQL_DATABASE: trial
      POSTGRESQL_USERNAME: trial
      POSTGRESQL_PASSWORD: trial
      INFLUXDB_HOST: omotes_influxdb
      INFLUXDB_USERNAME: trial
      INFLUXDB_PASSWORD: trial
    depends_on:
      rabbitmq: {condition: service_healthy}
      omotes_influxdb: {condition: service_healthy}
      postgres: {condition: service_healthy}

  kpi_worker:
    <<: *kpi-service
    command: [worker]

  kpi_relay:
    <<: *kpi-service
    command: [relay]

  example:
    <<: *kpi-service
    profiles: [example]
    entrypoint: [sh, -c]
    command: ["python -m worker.demo.load > riverside.esdl && omotes-kpi submit riverside.esdl"]
    healthcheck: {disable: true}
    depends_on: [orchestrator, kpi_worker, kpi_relay]
