"""SciPy's assignment solver without the rest of scipy.optimize, which takes 49 MB and 0.6 s."""

from contextlib import suppress
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any


def _solver() -> Any:
    scipy = find_spec("scipy")
    folders = [str(Path(scipy.origin).with_name("optimize"))] if scipy and scipy.origin else []
    kernel = PathFinder.find_spec("scipy.optimize._lsap", folders)
    if kernel and kernel.loader:
        with suppress(ImportError, AttributeError):
            module = module_from_spec(kernel)
            kernel.loader.exec_module(module)
            return module.linear_sum_assignment
    # The kernel's name is private, so another release may keep it elsewhere.
    return import_module("scipy.optimize").linear_sum_assignment


linear_sum_assignment = _solver()
