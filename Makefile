PYTHON ?= python3
VENV ?= .venv
ROS_VENV ?= $(VENV)-ros
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check
KERNEL_SOURCES := $(shell find spherobot_* -name '*.pyx' -o -name '*.pxd')
FIRMWARE_TOOLS := arduino-core-avr arduino-builder gcc-avr avr-libc libsimavr-dev libelf-dev pkg-config
ROS_TOOLS := cmake ninja-build
GAZEBO_CHECKERS := liburdfdom-tools libsdformat-dev ignition-tools
CAN_COMPILE := import ensurepip, os, shutil, sysconfig; \
  assert shutil.which("g++") and os.path.exists(sysconfig.get_path("include") + "/Python.h")
export ROS_AUTOMATIC_DISCOVERY_RANGE := LOCALHOST

.PHONY: demo test test-kilted lint kernels test-setup system-packages ros-env clean

demo: kernels
	$(BIN)/spherobot demo

test:
	@$(MAKE) --no-print-directory --jobs 2 test-setup
	$(BIN)/python test/run_all.py $(ROS_VENV)

# Optional: the ROS tests again on Kilted's rclpy. It needs a shell that has not sourced ROS.
test-kilted: system-packages kernels $(VENV)/.tools
	$(BIN)/python test/ros_env/build.py $(VENV)-kilted kilted
	$(VENV)-kilted/bin/python -m pytest -o cache_dir=.pytest_cache/kilted test/ros*/

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels: $(VENV)/.kernels

test-setup: ros-env kernels $(VENV)/.tools

system-packages: | $(VENV)/.created
	@.ci/install_packages $(FIRMWARE_TOOLS) $(ROS_TOOLS) $(GAZEBO_CHECKERS) $(EXTRA_PACKAGES)

ros-env: system-packages $(VENV)/.created
	@$(BIN)/python test/ros_env/build.py $(ROS_VENV)

# An installed ROS needs the system's Python libraries.
$(VENV)/.created:
	@$(PYTHON) -c '$(CAN_COMPILE)' 2>/dev/null || .ci/install_packages g++ python3-dev python3-venv
	$(PYTHON) -m venv $(if $(ROS_DISTRO),--system-site-packages) $(VENV)
	@touch $(VENV)/COLCON_IGNORE $@

$(VENV)/.installed: setup.py $(VENV)/.created
	@echo "Installing the libraries and compiling the kernels; this takes a minute or two, once."
	$(PIP) --editable .
	@touch $@ $(VENV)/.kernels

$(VENV)/.kernels: $(KERNEL_SOURCES) | $(VENV)/.installed
	@if [ -n "$$(find $(KERNEL_SOURCES) -newer $@)" ]; then \
	  $(PIP) Cython setuptools && $(BIN)/python setup.py --quiet build_ext --inplace; fi
	@touch $@

# By name, so that pip adds the extras to what is installed and compiles nothing again.
$(VENV)/.tools: $(VENV)/.installed
	$(PIP) "spherobot[test,dev]"
	@touch $@

clean:
	rm -rf $(VENV) $(ROS_VENV) $(VENV)-kilted build *.egg-info
	find spherobot_* -name '*.so' -delete

# BOARD is uno, nano or nano-old.
BOARD ?= uno
PORT ?= /dev/spherobot-board

.PHONY: firmware flash

firmware:
	$(PYTHON) -m spherobot_hw.firmware build --board $(BOARD)

flash:
	$(PYTHON) -m spherobot_hw.firmware flash --board $(BOARD) --port $(PORT)
