PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST

.PHONY: demo test lint kernels clean

demo: kernels
	$(BIN)/spherobot demo

test: kernels
	$(BIN)/python -m pytest

lint: $(VENV)/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels: $(VENV)/.ready
	@$(BIN)/python setup.py --quiet build_ext --inplace --parallel 2

$(VENV)/.ready: setup.py
	$(PYTHON) -m venv $(VENV)
	touch $(VENV)/COLCON_IGNORE
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[test,dev]"
	touch $@

clean:
	rm -rf $(VENV) build *.egg-info
	find spherobot_* -name '*.so' -delete
