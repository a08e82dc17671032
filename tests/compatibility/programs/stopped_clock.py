"""The `lbag` command, at the time that the first argument gives."""

import runpy
import sys
import time

now = float(sys.argv.pop(1))
time.time = lambda: now
runpy.run_module("lbag", run_name="__main__")
