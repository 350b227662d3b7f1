# Prometheus rules for scrape jobs named kpi_worker and kpi_relay. docs/deployment.md explains each.
groups:
  - name: omotes-kpi
    rules:
      - alert: KpiRelayDown
        expr: absent(omotes_kpi_ready{job="kpi_relay"} == 1)
        for: 2m
        labels: {severity: critical}
      - alert: KpiOrchestratorNotListening
        expr: max(omotes_kpi_orchestrator_listening) == 0
        for: 5m
        labels: {severity: critical}
      - alert: KpiWorkerDown
        expr: absent(omotes_kpi_ready{job="kpi_worker"} == 1)
        for: 5m
        labels: {severity: warning}
      - alert: KpiDatabaseUnusable
        expr: sum by (code) (increase(omotes_kpi_errors_total{code=~"database_unavailable|database_refused|host_not_allowed"}[30m])) > 0
        labels: {severity: warning}
      - alert: KpiLimitReached
        expr: sum by (job, code) (increase(omotes_kpi_errors_total{code=~"time_limit_exceeded|memory_limit_exceeded"}[30m])) > 0
        labels: {severity: warning}
      - alert: KpiCrashing
        expr: sum by (job, code) (increase(omotes_kpi_errors_total{code=~"calculation_died|job_interrupted|internal_error"}[30m])) > 0
        labels: {severity: warning}
      - alert: KpiResultNotLoadable
        expr: sum(increase(omotes_kpi_jobs_total{job="kpi_relay", outcome="failed"}[30m])) > 0
        labels: {severity: warning}
      - alert: KpiMessagesDropped
        expr: sum(increase(omotes_kpi_jobs_total{outcome="dropped"}[30m])) > 0
        labels: {severity: warning}
