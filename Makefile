PYTHON ?= python3
AUDIO ?= samples/synthetic-akai-tsuki.flac
CORPUS ?= ../shared/corpus
STUB_DIR ?= proto
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: install run test lint proto benchmark picture accuracy labelling comparison rule-coverage

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	$(BIN)/python -m signal_server --compile-only
	touch $@

run: install
	@$(BIN)/sonayomi recognize "$(AUDIO)"

test: install
	SONAYOMI_CORPUS="$(CORPUS)" $(BIN)/pytest --numprocesses 2 --dist loadfile

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund --no-package-lock
	touch $@

lint: install node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

proto: install
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--python_out=$(STUB_DIR) --mypy_out=quiet:$(STUB_DIR) proto/sonayomi_wire/v1/*.proto
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--grpc_python_out=$(STUB_DIR) --mypy_grpc_out=quiet:$(STUB_DIR) \
		proto/sonayomi_wire/v1/recognizer.proto proto/sonayomi_wire/v1/signal.proto

benchmark: install
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[benchmark]'
	$(BIN)/python -m benchmarks.speed "$(CORPUS)" docs $(TABLES)

picture: install
	$(BIN)/python -m benchmarks.browser docs/viewer.png

accuracy: install
	$(BIN)/python -m benchmarks.accuracy "$(CORPUS)" docs $(TABLES)

labelling: install
	$(BIN)/python -m benchmarks.labelling "$(CORPUS)" docs $(TABLES)

# One of words, time_state, fuzzy_training, sub_phoneme, tdnn_hmm, rescoring and discovery.
PAPER ?= words
comparison: install
	$(BIN)/python -m benchmarks.methods.$(PAPER) "$(CORPUS)" docs $(TABLES)

rule-coverage: install
	$(BIN)/python -m benchmarks.rule_coverage "$(CORPUS)"
