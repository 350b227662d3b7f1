# Goes on top of docker-compose.omotes.yml, and takes the relay out of the results' way.

services:
  orchestrator:
    environment:
      TASK_RESULT_QUEUE_NAME: omotes_task_result_events
    depends_on:
      kpi_relay:
        condition: service_started

  # It runs the other way, to bring back what was left in the orchestrator's former queue.
  kpi_relay:
    environment:
      KPI_RELAY_SOURCE_QUEUE: omotes_task_result_events_kpi
      KPI_RELAY_TARGET_QUEUE: omotes_task_result_events
      KPI_RELAY_TASK_TYPES: none
