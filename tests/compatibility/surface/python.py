"""What a program finds under the exported names, wherever they are defined.

griffe reads definitions rather than objects: it takes an internal module that moved for a
break, and does not look inside `**options: Unpack[...]`, where most of the client's arguments are.
"""

import dataclasses
import dis
import inspect
import typing
from importlib import import_module
from inspect import Parameter

from pydantic import BaseModel

MODULES = (
    "lbag",
    "lbag_client",
    "lbag_client.models",
    "lbag_client.traffic",
    "lbag_client.emulator",
)
PROTOCOLS = ("__enter__", "__aenter__", "__eq__", "__hash__", "__iter__", "__len__", "__lt__")

# The engine's own workings, which no page shows. "()" is the constructor. After a change here,
# record each release again.
INTERNAL = {
    "lbag.Bundle": "() first_free_fiber follow_status give_back index is_lit take",
    "lbag.Connection": "() on wants_a_path",
    "lbag.Constraints": "bounds_length broken_bound check_on longest_km reversed waypoints",
    "lbag.InvalidInput": "from_details from_validation",
    "lbag.Lightpath": "() crosses head tail weighed_by weight",
    "lbag.Link": "() index",
    "lbag.Node": "() index",
    "lbag.Reaction": "to",
    **dict.fromkeys(("lbag.CGSP", "lbag.Exact", "lbag.Layered", "lbag.Overlay"), "find"),
}


def describe_modules(modules=None):
    modules = modules or [import_module(name) for name in MODULES]
    exported = {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}
    packages = {module.__name__.partition(".")[0] for module in modules}
    surface = {}
    for name, value in exported.items():
        if inspect.isclass(value):
            surface |= _class(name, value, exported, packages)
        elif inspect.isroutine(value):
            surface |= _function(name, value)
        else:
            surface[name] = literal_choices(value)
    return surface


def literal_choices(annotation):
    annotation = getattr(annotation, "__value__", annotation)
    is_literal = typing.get_origin(annotation) is typing.Literal
    return {"choices": sorted(typing.get_args(annotation))} if is_literal else {}


def plain(value):
    """A default as JSON, with nothing in it that tells where its class is defined."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, BaseModel):
        fields = dict(value)
    elif dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    else:
        return getattr(value, "__name__", None) or str(value)
    return {"class": type(value).__name__} | {name: plain(item) for name, item in fields.items()}


def _class(name, cls, exported, packages):
    own = [base for base in cls.__mro__ if base.__module__.partition(".")[0] in packages]
    bases = [other for other, value in exported.items() if any(value is b for b in cls.__mro__[1:])]
    bases += [base.__name__ for base in cls.__mro__[:-1] if base not in own]
    protocols = [p for p in PROTOCOLS if getattr(cls, p, None) not in (None, vars(object).get(p))]
    internal = {
        member
        for other in (name, *bases)
        for member in INTERNAL.get(other, "").split()  # A subclass hides what its base hides.
    }
    surface = {name: {"kind": "class", "bases": sorted({*bases} - {"ABC"}), "protocols": protocols}}
    if "()" not in internal:
        surface |= _constructor(f"{name} > __init__", cls)
    for member in sorted(_members(own) - internal):
        value = getattr(cls, member, None)
        if inspect.isroutine(value) and not hasattr(value, "attrname"):  # Not a cached property.
            unbound = inspect.isfunction(inspect.getattr_static(cls, member))
            surface |= _function(f"{name} > {member}", value, skip=int(unbound))
        else:
            constant = {"value": value} if isinstance(value, str | int | float) else {}
            surface[f"{name} > {member}"] = {"kind": "attribute", **constant}
    return surface


def _members(classes):
    """Declared, or assigned by a constructor."""
    names = set()
    for cls in classes:
        names |= {*vars(cls), *inspect.get_annotations(cls)}
        if inspect.isfunction(constructor := vars(cls).get("__init__")):
            steps = dis.get_instructions(constructor)
            names |= {step.argval for step in steps if step.opname == "STORE_ATTR"}
    return {name for name in names if not name.startswith("_")} - {"model_config"}


def _constructor(name, cls):
    if issubclass(cls, BaseModel):
        parameters = [
            Parameter(
                field_name,
                Parameter.KEYWORD_ONLY,
                default=Parameter.empty
                if field.is_required()
                else field.get_default(call_default_factory=True),
            )
            for field_name, field in cls.model_fields.items()
        ]
    else:
        try:
            parameters = list(inspect.signature(cls).parameters.values())
        except ValueError:  # A built-in exception's.
            parameters = [Parameter("args", Parameter.VAR_POSITIONAL)]
        fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else ()
        made = {f.name: f.default_factory() for f in fields if callable(f.default_factory)}
        parameters = [p.replace(default=made.get(p.name, p.default)) for p in parameters]
    return {name: {}} | _parameters(name, parameters)


def _function(name, function, skip=0):
    inner = inspect.unwrap(function)
    is_async = inspect.iscoroutinefunction(inner) or inspect.isasyncgenfunction(inner)
    parameters = list(inspect.signature(function).parameters.values())[skip:]
    facts = {"kind": "async function" if is_async else "function"}
    return {name: facts} | _parameters(name, parameters, getattr(inner, "__globals__", {}))


def _parameters(name, parameters, namespace=None):
    surface = {}
    for position, parameter in enumerate(parameters):
        if parameter.kind is Parameter.VAR_KEYWORD:
            surface |= _keywords(name, parameter.annotation, namespace)
        elif parameter.kind is Parameter.VAR_POSITIONAL:
            surface[f"{name} > *"] = {"position": position}
        else:
            required = parameter.default is Parameter.empty
            facts = {"required": True} if required else {"default": plain(parameter.default)}
            if parameter.kind is not Parameter.KEYWORD_ONLY:
                facts["position"] = position
            label = position if parameter.kind is Parameter.POSITIONAL_ONLY else parameter.name
            surface[f"{name} > {label}"] = facts
    return surface


def _keywords(name, annotation, namespace):
    if isinstance(annotation, str):
        annotation = eval(annotation, namespace)
    if typing.get_origin(annotation) is not typing.Unpack:
        return {f"{name} > **": {}}
    [options] = typing.get_args(annotation)
    return {
        f"{name} > {key}": {"required": True} if key in options.__required_keys__ else {}
        for key in options.__annotations__
    }
