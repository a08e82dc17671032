"""Calling GNPy, so that it neither writes to the terminal nor fails with a traceback."""

import logging
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from logging.handlers import BufferingHandler
from pathlib import Path
from sys import maxsize
from typing import Any

from gnpy.core.parameters import SimParams
from gnpy.tools.convert_legacy_yang import yang_to_legacy
from oopt_gnpy_libyang import Error as YangError

from lbag.errors import InvalidInput, LbagError
from lbag.formats.parsing.text import tidy
from lbag.formats.reading import Notes

_MOST_CHARACTERS = 300
_STDERR = 2
# The keys of the lists in GNPy's YANG models. Its validator, libyang, crashes the whole process if
# an entry's key comes after its other fields, or if one of an outermost list is missing.
_OUTER_KEYS = {
    "elements": ("uid",),
    "connections": ("from_node", "to_node"),
    **dict.fromkeys(("Edfa", "Fiber", "RamanFiber", "Transceiver"), ("type_variety",)),
}
_KEYS = (
    *("uid", "type_variety", "format", "roadm-path-impairments-id", "from_node", "to_node"),
    *("from_degree", "to_degree", "degree_uid", "f_min", "frequency", "frequency_offset"),
    *("position", "coef_order", "date"),
)
_NO_FAULT = "missing type_variety attribute"  # That is how a library names its default ROADM.


@contextmanager
def running_gnpy(notes: Notes) -> Iterator[None]:
    """With its default physics, which is global, and with all its warnings as one note."""
    logger, heard = logging.getLogger("gnpy"), BufferingHandler(maxsize)
    heard.setLevel(logging.WARNING)
    propagated, logger.propagate = logger.propagate, False
    logger.addHandler(heard)
    physics = {
        name: getattr(SimParams(), name).to_json() for name in ("nli_params", "raman_params")
    }
    SimParams.set_params({})
    try:
        with redirect_stdout(StringIO()), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        SimParams.set_params(physics)
        logger.removeHandler(heard)
        logger.propagate = propagated
    messages = dict.fromkeys(record.getMessage() for record in heard.buffer)
    if said := [message for message in messages if _NO_FAULT not in message]:
        notes.add(f"GNPy's warnings ({len(said):,}), of which the first is: {_one_line(said[0])}")


@contextmanager
def explaining(task: str) -> Iterator[None]:
    """GNPy meets bad input with exceptions of any kind, such as a bare KeyError."""
    try:
        yield
    except LbagError:
        raise
    except Exception as error:
        raise InvalidInput("", f"GNPy cannot {task}: {_one_line(_cause(error))}") from error


def validated(document: Mapping[str, Any]) -> dict[str, Any]:
    """A copy in the form that GNPy works on, which it has checked against its YANG models."""
    # libyang, a C library, prints each fault as well as raising it.
    with Path(os.devnull).open("w") as nowhere:
        terminal = os.dup(_STDERR)
        try:
            os.dup2(nowhere.fileno(), _STDERR)
            return dict(yang_to_legacy(_with_keys_first(document)))
        finally:
            os.dup2(terminal, _STDERR)
            os.close(terminal)


def _with_keys_first(value: Any, within: str = "") -> Any:
    """A copy that is safe for libyang."""
    if isinstance(value, list):
        return [_with_keys_first(entry, within) for entry in value]
    if not isinstance(value, Mapping):
        return value
    for key in _OUTER_KEYS.get(within, ()):
        if value.get(key) is None:
            raise InvalidInput(within, f"an entry has no {key}")
    names = dict.fromkeys([*(key for key in _KEYS if key in value), *value])
    return {name: _with_keys_first(value[name], name) for name in names}


def _cause(error: Exception) -> str:
    if isinstance(error, YangError) and error.args[1:] and error.args[1]:
        first = error.args[1][0]
        place = re.search(r'location "/[^/]*/(.*)"', first.where or "")
        return f"{place[1]}: {first.what}" if place else str(first.what)
    if isinstance(error, KeyError):
        return f"{error} is missing"
    return str(error) or type(error).__name__


def _one_line(text: str) -> str:
    line = tidy(text)
    return line if len(line) <= _MOST_CHARACTERS else f"{line[:_MOST_CHARACTERS]}..."
