"""Programs that a user's machine may lack."""

import os
import shutil

import pytest


def need(*names):
    """The path of the first of these programs that is installed. CI must have one."""
    for name in names:
        if path := shutil.which(name):
            return path
    give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return give_up(f"{names[0]} is not installed")
