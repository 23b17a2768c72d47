PYTHON ?= python3
AUDIO ?= samples/synthetic-akai-tsuki.flac
CORPUS ?= ../shared/corpus
STUB_DIR ?= proto
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install run test lint proto benchmark accuracy labelling rule-coverage

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

run: install
	@$(BIN)/sonayomi recognize "$(AUDIO)"

test: install
	SONAYOMI_CORPUS="$(CORPUS)" $(BIN)/pytest

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

proto: install
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--python_out=$(STUB_DIR) --mypy_out=quiet:$(STUB_DIR) proto/sonayomi_wire/v1/*.proto
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--grpc_python_out=$(STUB_DIR) --mypy_grpc_out=quiet:$(STUB_DIR) \
		proto/sonayomi_wire/v1/recognizer.proto proto/sonayomi_wire/v1/signal.proto

benchmark: install
	$(BIN)/python -m benchmarks.speed "$(CORPUS)"

accuracy: install
	$(BIN)/python -m benchmarks.accuracy "$(CORPUS)" docs/results.md

labelling: install
	$(BIN)/python -m benchmarks.labelling "$(CORPUS)" docs/labelling-results.md

rule-coverage: install
	$(BIN)/python -m benchmarks.rule_coverage "$(CORPUS)"
