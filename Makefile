BIN := .venv/bin
UV := .tools/uv/bin/uv
PYTEST := $(BIN)/pytest -n 2

# The tests start Python hundreds of times, and each would compile ledspice anew.
unexport PYTHONDONTWRITEBYTECODE

.DEFAULT_GOAL := help
.PHONY: help setup demo lint quick test long mutate bench random soak verdicts requirements reviews versions kicad browser installed lowest notebooks lock clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-12s %s\n", $$1, $$2 }' Makefile

setup: ## Create .venv, and get ngspice and what the compiled engine needs
	@sh tools/setup.sh

demo: setup ## Size a MAP3612 board from its requirements, and review it
	$(BIN)/ledspice design MAP3612 --vin 180-220 --leds 40 --vf 3.2V --current 350mA -o out/demo/board.toml --force
	$(BIN)/ledspice review out/demo/board.toml --out out/demo

lint: setup ## Lint, and check types and layers
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 netgen behavioral
	$(BIN)/lint-imports --no-cache --no-logo

quick: lint ## Lint, check types, and run the tests that need no ngspice
	$(PYTEST) -m "not ngspice" $(ARGS)

test: lint ## Lint, check types, and run all tests but the long ones
	$(PYTEST) -m "not long" $(ARGS)

long: setup ## Run the tests that `make test` leaves out
	$(PYTEST) -m long $(ARGS)

mutate: setup ## Move each rating out of its limits; a datasheet check must then fail
	$(BIN)/python tools/mutate.py $(ARGS)

bench: setup ## Measure speed and memory
	$(BIN)/python -m tools.bench $(ARGS)

random: setup ## Run 100 seeded random boards for each part, from dark
	$(BIN)/python tools/random_boards.py $(ARGS)

soak: setup ## Put 1000 seeded random boards through dimming, faults and bad supplies
	$(BIN)/python -m tools.soak $(ARGS)

verdicts: setup ## Judge 300 seeded pairs of boards, one sound and one spoilt in a known way
	$(BIN)/python -m tools.verdicts $(ARGS)

requirements: setup ## Size and simulate 20 seeded random requirements for each part
	$(BIN)/python tools/random_requirements.py $(ARGS)

reviews: setup ## Size and review 4 seeded random requirements for each part; it resumes where it stopped
	$(BIN)/python -m tools.reviews $(ARGS)

versions: setup ## Verify on this ngspice and on a newer one, plain and in KiCad's compatibility mode
	@test -n "$(ARGS)" || sh tools/backports.sh ngspice
	$(BIN)/python -m tools.versions $(or $(ARGS),.tools/ngspice/ngspice)

kicad: setup ## Install KiCad, and prove the symbols and the schematic through it
	@sh tools/backports.sh kicad
	$(BIN)/python -m tools.kicad

browser: setup ## Install Chromium, and test the reports in it; the screenshots go to out/browser
	@sh tools/setup.sh browser
	$(BIN)/pytest tests/browser $(ARGS)

installed: setup ## Install from a wheel and from a git URL, and run every command
	@sh tools/setup.sh uv
	@sh tools/installed.sh

lowest: setup ## Run the tests with the oldest versions that pyproject.toml allows
	@sh tools/setup.sh uv
	@sh tools/lowest.sh
	.tools/lowest/bin/pytest -n 2 -m "not long" $(ARGS)

notebooks: setup ## Execute the notebooks, and store their outputs
	$(BIN)/python tools/notebooks.py $(ARGS)

lock: ## Update requirements.lock from pyproject.toml (ARGS=--upgrade for newer versions)
	@sh tools/setup.sh uv
	$(UV) pip compile pyproject.toml --group dev --extra dask --universal --python-version 3.11 --quiet \
		--no-annotate --custom-compile-command "make lock" --output-file requirements.lock $(ARGS)

clean: ## Remove the environment, the caches and out/
	rm -rf .venv .tools out build dist *.egg-info .mypy_cache .ruff_cache .pytest_cache .hypothesis
	find . -name __pycache__ -type d -prune -exec rm -rf {} +
