PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# The orchestrator's pyesdl, beside ours: the tests ask it what it can load.
ORCHESTRATOR_PYESDL := $(VENV)/orchestrator-pyesdl
PEER := $(VENV)/kpi-calculator
RABBITMQ_4 := $(abspath $(VENV))/rabbitmq-4
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: demo test test-rabbitmq4 fuzz reference bench soak lint lock servers

demo: $(VENV)/.runtime
	@$(BIN)/omotes-kpi demo

# In the order of their paths, so that the slow files of tests/integration do not come last.
test: servers $(VENV)/.dev $(VENV)/.orchestrator
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses=4 --dist=loadfile --no-loadscope-reorder $(ARGS)

# The tests use the first RabbitMQ on the PATH.
test-rabbitmq4: servers $(VENV)/.dev $(VENV)/.orchestrator $(VENV)/.rabbitmq4
	PATH=$(RABBITMQ_4)/bin:$$PATH $(BIN)/pytest --numprocesses=4 --dist=loadfile $(ARGS) \
		$(wildcard $(patsubst %,tests/integration/test_%*.py,broker connections doctor relay submit worker))

fuzz: $(VENV)/.dev
	MUTATION_ROUNDS=1000 $(BIN)/pytest --numprocesses=auto tests/kpi_core/test_mutations.py $(ARGS)

reference: $(VENV)/.runtime
	$(BIN)/python scripts/write_reference.py

bench: servers $(VENV)/.dev $(VENV)/.peer
	$(BIN)/python -m benchmarks.speed --peer $(PEER) $(ARGS)

soak: servers $(VENV)/.runtime $(VENV)/.rabbitmq4
	PATH=$(RABBITMQ_4)/bin:$$PATH $(BIN)/python -m benchmarks.soak $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lock: $(VENV)/.dev
	$(COMPILE) pyproject.toml -o requirements/runtime.txt $(ARGS)
	$(COMPILE) --group dev -c requirements/runtime.txt -o requirements/dev.txt $(ARGS)
	$(COMPILE) --group build -o requirements/build.txt $(ARGS)

servers:
	@sh scripts/install_servers.sh

$(VENV)/.created:
	sh scripts/make_venv.sh $(PYTHON) $(VENV)
	@touch $@

$(VENV)/.runtime: $(VENV)/.created pyproject.toml requirements/runtime.txt
	$(PIP) -r requirements/runtime.txt -e .
	@touch $@

# uv is among the tools, and installs the rest in a third of pip's time.
$(VENV)/.dev: $(VENV)/.created pyproject.toml requirements/runtime.txt requirements/dev.txt
	$(PIP) --constraint requirements/dev.txt uv
	$(BIN)/uv pip install --quiet --python $(VENV) --compile-bytecode \
		-r requirements/runtime.txt -r requirements/dev.txt -e .
	@touch $@ $(VENV)/.runtime

$(VENV)/.orchestrator: $(VENV)/.created requirements/orchestrator.txt
	$(PIP) --upgrade --no-deps --target $(ORCHESTRATOR_PYESDL) -r requirements/orchestrator.txt
	@touch $@

$(VENV)/.rabbitmq4: $(VENV)/.created
	@command -v micromamba >/dev/null || { echo "RabbitMQ 4 is installed with micromamba, which is missing." >&2; exit 1; }
	micromamba create --yes --quiet --prefix $(RABBITMQ_4) --channel conda-forge "rabbitmq-server>=4,<5"
	@touch $@

$(VENV)/.peer: $(VENV)/.created requirements/peer.txt
	sh scripts/make_venv.sh $(PYTHON) $(PEER)
	$(PEER)/bin/python -m pip install --quiet --disable-pip-version-check -r requirements/peer.txt
	@touch $@
