"""Options that come in groups, declared once.

A parameter annotated with `Group(function)` stands for all the parameters of that function, and
the command gets what the function makes of them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Any

from typer import Option


@dataclass(frozen=True)
class Group:
    make: Callable[..., Any]
    without: str | None = None
    """A parameter that is not offered, and keeps its default."""

    def parameters(self) -> list[Parameter]:
        return [p for p in signature(self.make).parameters.values() if p.name != self.without]


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Lets a command take groups."""

    @wraps(command)
    def run(**values: Any) -> None:
        _call(Group(command), values)

    parameters = _flattened(Group(command))
    run.__signature__ = Signature(list(parameters.values()))  # type: ignore[attr-defined]
    run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    return run


def panel(title: str) -> Callable[..., Any]:
    """Makes options that `--help` shows together, under this title."""
    return lambda help, *names, **more: Option(*names, help=help, rich_help_panel=title, **more)


def _group_of(parameter: Parameter) -> Group | None:
    marks = getattr(parameter.annotation, "__metadata__", ())
    return next((mark for mark in marks if isinstance(mark, Group)), None)


def _flattened(group: Group) -> dict[str, Parameter]:
    """An option that two groups share is offered once."""
    found: dict[str, Parameter] = {}
    for parameter in group.parameters():
        inner = _group_of(parameter)
        for option in _flattened(inner).values() if inner else [parameter]:
            found.setdefault(option.name, option.replace(kind=Parameter.KEYWORD_ONLY))
    return found


def _call(group: Group, values: dict[str, Any]) -> Any:
    return group.make(
        **{
            p.name: _call(inner, values) if (inner := _group_of(p)) else values[p.name]
            for p in group.parameters()
        }
    )
