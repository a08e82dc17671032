"""Programs that a user's machine may lack."""

import os
import shutil

import pytest


def need(*names):
    """The path of the first of these programs that is installed. CI must have one."""
    for name in names:
        if path := shutil.which(name):
            return path
    return lacking(f"{names[0]} is not installed")


def lacking(reason):
    return (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
