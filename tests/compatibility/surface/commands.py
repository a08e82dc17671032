"""The commands, with their arguments and flags."""

import typing
from types import NoneType, UnionType

import typer

from tests.compatibility.surface.python import literal_choices, plain

_TYPES = {int: ["integer"], float: ["integer", "number"], bool: ["boolean"]}


def describe_commands(app):
    return _command("$ lbag", typer.main.get_command(app))


def _command(name, command):
    surface = {name: {}}
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    for position, argument in enumerate(arguments, 1):
        surface[f"{name} > argument {position}"] = _parameter(argument)
    for option in (p for p in command.params if p not in arguments):
        kind = "switch" if option.is_flag else "option"
        for spelling in option.opts:
            surface[f"{name} > {spelling}"] = {"kind": kind} | _parameter(option)
        for spelling in option.secondary_opts:
            surface[f"{name} > {spelling}"] = {"kind": "negative switch"}
    if hasattr(command, "list_commands"):
        context = command.context_class(command)
        for inner in command.list_commands(context):
            surface |= _command(f"{name} {inner}", command.get_command(context, inner))
    return surface


def _parameter(parameter):
    default = parameter.default() if callable(parameter.default) else parameter.default
    variables = parameter.envvar or []
    facts = {"required": True} if parameter.required else {"default": plain(default)}
    facts |= _accepted(parameter.type_descriptor.annotation)
    optional = {
        "minimum": parameter.min,
        "maximum": parameter.max,
        "variables": ([variables] if isinstance(variables, str) else list(variables)) or None,
        "repeats": (parameter.multiple or parameter.nargs == -1) or None,
    }
    return facts | {fact: value for fact, value in optional.items() if value is not None}


def _accepted(annotation):
    """Nothing for text and paths, which take whatever is typed."""
    if typing.get_origin(annotation) in (list, typing.Union, UnionType):
        [inner] = set(typing.get_args(annotation)) - {NoneType}
        return _accepted(inner)
    if members := getattr(annotation, "__members__", None):
        return {"choices": sorted(member.value for member in members.values())}
    return {"takes": _TYPES[annotation]} if annotation in _TYPES else literal_choices(annotation)
