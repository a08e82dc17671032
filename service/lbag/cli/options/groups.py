"""Options that come in groups, declared once.

A parameter annotated with `Group(function)` stands for all the parameters of that function, and
the command gets what the function makes of them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any


@dataclass(frozen=True)
class Group:
    make: Callable[..., Any]


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**values: Any) -> None:
        _call(command, values)

    parameters = _parameters(command)
    run.__signature__ = Signature(list(parameters.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return run


def _group_of(parameter: Parameter) -> Group | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Group)), None)


def _parameters(function: Callable[..., Any]) -> dict[str, Parameter]:
    """An option that two groups share is offered once."""
    found: dict[str, Parameter] = {}
    for name, parameter in signature(function).parameters.items():
        group = _group_of(parameter)
        own = _parameters(group.make) if group else {name: parameter}
        for inner_name, inner in own.items():
            found.setdefault(inner_name, inner.replace(kind=Parameter.KEYWORD_ONLY))
    return found


def _call(function: Callable[..., Any], values: dict[str, Any]) -> Any:
    return function(
        **{
            name: _call(group.make, values) if (group := _group_of(parameter)) else values[name]
            for name, parameter in signature(function).parameters.items()
        }
    )
