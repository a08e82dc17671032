"""Imports are most of a short command's time. `benchmarks/startup.py` measures it."""

import gc
import sys
from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def import_quickly(name: str) -> ModuleType:
    # httpx imports its own command, with click and pygments, and does without if that fails.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
    # What an import makes is there to stay, so the collector need not walk it, now or at exit.
    gc.disable()
    try:
        return import_module(name)
    finally:
        gc.freeze()
        gc.enable()
