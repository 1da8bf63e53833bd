PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test soak upgrade-test lint format messages bench

install: .venv/installed
	@scripts/system-packages run

.venv/installed: requirements.txt pyproject.toml
	@scripts/system-packages python
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

demo: install
	$(BIN)/kundeportal demo $(ARGS)

test: install
	@scripts/system-packages test
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

soak: install
	@scripts/system-packages test
	LIVES=$(LIVES) STEPS=$(STEPS) SEED=$(SEED) REPLAY=$(REPLAY) \
		$(BIN)/pytest tests/lives/soak.py --numprocesses 2 --tb short $(ARGS)

upgrade-test: install
	@scripts/system-packages test
	$(BIN)/pytest tests/upgrade $(ARGS)

bench: install
	$(BIN)/pip install --quiet --requirement benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)

# These read the settings, so they get a data folder that is thrown away.
SCRATCH = export KUNDEPORTAL_DATA_DIR=$$(mktemp -d) && trap 'rm -rf "$$KUNDEPORTAL_DATA_DIR"' EXIT

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djlint templates --check --lint
	@# djlint leaves a line that it cannot break safely, and does not read the plain-text mails.
	@! LC_ALL=C.UTF-8 grep -rnE '^.{121}' templates || { echo 'These lines are over 120 characters.'; exit 1; }
	$(BIN)/lint-imports
	$(SCRATCH) && $(BIN)/mypy && $(BIN)/kundeportal makemigrations --check --dry-run

format: install
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	@# djlint exits with 1 when it has changed a file, unless it is told only to warn.
	$(BIN)/djlint templates --reformat --warn --quiet

messages: install
	@scripts/system-packages test
	$(SCRATCH) && $(BIN)/kundeportal makemessages --locale nb --no-location --no-obsolete --no-wrap \
		--ignore tests --ignore benchmarks
	sed -i '/^"POT-Creation-Date/d' locale/nb/LC_MESSAGES/django.po
	msgfmt --check-format -o locale/nb/LC_MESSAGES/django.mo locale/nb/LC_MESSAGES/django.po
