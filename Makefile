ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
AUDIO ?= samples/synthetic-akai-tsuki.flac
CORPUS ?= ../shared/corpus
STUB_DIR ?= proto
BIN := .venv/$(SCRIPTS)
PIP_INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable
# Each of these files marks that what one job needs is installed.
FOR_RUNNING := .venv/installed-run
FOR_TESTS := .venv/installed-test
FOR_LINTING := .venv/installed-lint
FOR_DOCS := .venv/installed-docs

.PHONY: languages install run test test-lowest lint proto benchmark picture accuracy labelling robustness interviews comparison rule-coverage certainty ablation measuring
.NOTPARALLEL:  # two runs of pip would spoil one environment

install: $(FOR_TESTS) $(FOR_LINTING)

$(FOR_RUNNING): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(PIP_INSTALL) .
	$(BIN)/python -m signal_server --compile-only
	touch $@

$(FOR_TESTS) $(FOR_LINTING) $(FOR_DOCS): .venv/installed-%: $(FOR_RUNNING)
	$(PIP_INSTALL) '.[$*]'
	touch $@

run: $(FOR_RUNNING)
	@$(BIN)/sonayomi recognize "$(AUDIO)"

# An edited loop is compiled first, so that no test meets the notice of a first start.
test: $(FOR_TESTS)
	$(BIN)/python -m signal_server --compile-only
	SONAYOMI_CORPUS="$(CORPUS)" $(BIN)/pytest --numprocesses 2 --dist loadfile

# The tests, with each dependency at the lower bound that pyproject.toml gives it.
LOWEST := .venv/lowest
test-lowest: export NUMBA_CACHE_DIR := $(CURDIR)/$(LOWEST)/loops
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n 's/^    "\([a-z0-9-]*\)>=\([^,"]*\).*/\1==\2/p' pyproject.toml > $(LOWEST)/bounds.txt
	$(LOWEST)/$(SCRIPTS)/pip install --quiet --constraint $(LOWEST)/bounds.txt --editable '.[test]'
	$(LOWEST)/$(SCRIPTS)/python -m signal_server --compile-only
	SONAYOMI_CORPUS="$(CORPUS)" $(LOWEST)/$(SCRIPTS)/pytest --numprocesses 2 --dist loadfile

# Both images' steps in empty environments, and a recording through their servers. See docs/operations.md.
.PHONY: images
images: $(FOR_TESTS)
	$(BIN)/python -m tests.images.replay $(REPLAY)

node_modules/installed: package.json
	npm install --silent --no-audit --no-fund --no-package-lock
	touch $@

lint: $(FOR_LINTING) node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

# The manual as a site, in build/site. A broken link or anchor fails it.
.PHONY: site
site: $(FOR_DOCS)
	$(BIN)/mkdocs build

proto: $(FOR_TESTS)
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--python_out=$(STUB_DIR) --mypy_out=quiet:$(STUB_DIR) proto/sonayomi_wire/v1/*.proto
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m grpc_tools.protoc --proto_path=proto \
		--grpc_python_out=$(STUB_DIR) --mypy_grpc_out=quiet:$(STUB_DIR) \
		proto/sonayomi_wire/v1/recognizer.proto proto/sonayomi_wire/v1/signal.proto

benchmark: install
	$(PIP_INSTALL) '.[benchmark]'
	$(BIN)/python -m benchmarks.speed.tables "$(CORPUS)" docs $(TABLES)

picture: install
	$(BIN)/python -m benchmarks.common.browser docs/viewer.png

accuracy: install
	$(BIN)/python -m benchmarks.results.tables "$(CORPUS)" docs $(TABLES)

labelling: install
	$(BIN)/python -m benchmarks.labelling.tables "$(CORPUS)" docs $(TABLES)

.PHONY: models
models: install
	$(BIN)/python -m benchmarks.models.tables "$(CORPUS)" docs

certainty: install
	$(BIN)/python -m benchmarks.certainty.tables "$(CORPUS)" docs

measuring: install
	$(BIN)/python -m benchmarks.measuring.tables "$(CORPUS)" docs

ablation: install
	$(BIN)/python -m benchmarks.certainty.ablation "$(CORPUS)" docs $(TABLES)

robustness: install
	$(PIP_INSTALL) '.[benchmark]'
	$(BIN)/python -m benchmarks.robustness.tables "$(CORPUS)" docs $(TABLES)

# Montreal Forced Aligner must be on the path, unless MFA_CACHE has its answers.
MFA_CACHE ?= build/mfa
.PHONY: conversation
conversation: $(FOR_TESTS)
	$(BIN)/python -m benchmarks.conversation.tables "$(CORPUS)" docs $(TABLES) --mfa-cache "$(MFA_CACHE)"

# Whisper's own answers are kept in WHISPER_CACHE.
WHISPER_CACHE ?= build/whisper
SPEECH_MODEL ?= small
.PHONY: transcribing
transcribing: $(FOR_TESTS)
	$(BIN)/python -m benchmarks.transcribing.tables "$(CORPUS)" docs $(TABLES) --speech-model "$(SPEECH_MODEL)" \
		--whisper-cache "$(WHISPER_CACHE)"

languages: install
	$(BIN)/python -m benchmarks.languages.world_words "$(CORPUS)" docs
	$(BIN)/python -m benchmarks.languages.world_sentences "$(CORPUS)" docs

interviews: install
	$(BIN)/python -m benchmarks.labelling.interviews "$(CORPUS)" docs $(TABLES)

# One of words, time_state, fuzzy_training, sub_phoneme, tdnn_hmm, rescoring and discovery.
PAPER ?= words
comparison: install
	$(BIN)/python -m benchmarks.methods.$(PAPER) "$(CORPUS)" docs $(TABLES)

rule-coverage: install
	$(BIN)/python -m benchmarks.certainty.rule_coverage "$(CORPUS)"
