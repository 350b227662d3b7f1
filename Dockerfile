ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
COPY requirements/build.txt requirements/runtime.txt ./
RUN python -m venv /opt/build && /opt/build/bin/pip install --no-deps -r build.txt
RUN python -m venv /opt/omotes-kpi && /opt/omotes-kpi/bin/pip install --no-deps -r runtime.txt
COPY pyproject.toml README.md ./
COPY kpi_core kpi_core
COPY kpicalculator kpicalculator
COPY worker worker
RUN /opt/build/bin/hatchling build --target wheel \
    && /opt/omotes-kpi/bin/pip install --no-deps dist/*.whl \
    && /opt/omotes-kpi/bin/pip check

FROM ${BASE}
RUN useradd --uid 10001 --create-home kpi
COPY --from=build /opt/omotes-kpi /opt/omotes-kpi
ENV PATH=/opt/omotes-kpi/bin:$PATH \
    KPI_HEALTH_HOST=0.0.0.0 \
    KPI_HEALTH_PORT=8000
USER 10001
WORKDIR /home/kpi
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=10s --start-period=30s \
    CMD ["python", "-m", "worker.probe", "/healthz"]
ENTRYPOINT ["omotes-kpi"]
CMD ["worker"]
