"""Loading a policy or a wavelength assignment that is given as `module:name` or `file.py:name`.

Only the command line can name code. No request and no stored file ever leads here.
"""

import sys
import sysconfig
import traceback
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from inspect import isclass, signature
from pathlib import Path
from types import ModuleType
from typing import cast

import cloudpickle

from lbag.cli.options.routing import names_code
from lbag.engine.own_code import POLICIES
from lbag.errors import InvalidInput, listed
from lbag.grooming.assignment import ASSIGNMENTS, Assignment, OwnAssignment
from lbag.grooming.policies import Policy
from lbag_client.models import AssignmentName, PolicyName
from lbag_client.wire.base import check_id

_INSTALLED = {Path(sysconfig.get_path(kind)) for kind in ("stdlib", "purelib", "platlib")}


@dataclass
class CodeLoader:
    """It runs each file once, however many names are taken from it."""

    _modules: dict[str, ModuleType] = field(default_factory=dict)
    _references: dict[tuple[str, str], str] = field(default_factory=dict)

    def policy(self, value: str) -> Policy | PolicyName:
        """What an option names. A name that is not code is left for the engine to look up."""
        return self._own_policy(value) if names_code(value) else cast(PolicyName, value)

    def assignment(self, value: str | None) -> Assignment | None:
        if value is None:
            return None
        if names_code(value):
            return self._own_assignment(value)
        if value not in ASSIGNMENTS:
            raise InvalidInput(
                "assignment", f"there is no assignment {value!r}, only {listed(ASSIGNMENTS)}"
            )
        return cast(AssignmentName, value)

    def share_with_workers(self) -> str:
        """Have what was loaded sent along with each job. Gives a digest of its files."""
        digest = sha256()
        for module in self._users_modules():
            if _folder_of(module) not in _INSTALLED:
                cloudpickle.register_pickle_by_value(module)
            digest.update(Path(module.__file__ or "").read_bytes())
        return digest.hexdigest() if self._modules else ""

    def _own_policy(self, reference: str) -> Policy:
        """From a subclass of `Policy` or an instance, which goes by its variable's name."""
        found, variable = self._find(reference, "--policy")
        if isinstance(found, Policy):
            policy = copy(found)
            object.__setattr__(policy, "name", variable.lower())
        elif isclass(found) and issubclass(found, Policy):
            _check_takes(found, 0, "--policy", f"{reference} needs arguments; name an instance")
            policy = found()
        else:
            raise InvalidInput("--policy", f"{reference} is not a subclass of lbag.Policy")
        self._claim(policy.name, reference, "--policy", list(POLICIES))
        return policy

    def _own_assignment(self, reference: str) -> OwnAssignment:
        """From anything that can be called. It goes by its variable's name."""
        found, variable = self._find(reference, "--assignment")
        advice = f"{reference} must be a function that takes one lbag.WavelengthChoice"
        if isclass(found) or not callable(found):
            raise InvalidInput("--assignment", advice)
        _check_takes(found, 1, "--assignment", advice)
        self._claim(variable, reference, "--assignment", ASSIGNMENTS)
        named = partial(found)
        named.__name__ = variable  # type: ignore[attr-defined]
        return named

    def _users_modules(self) -> list[ModuleType]:
        """The packages that were named, and what they imported from the folders that hold them."""
        packages = {_package_of(module) for module in self._modules.values()}
        folders = set(map(_folder_of, self._modules.values())) - _INSTALLED
        return [
            module
            for _, module in sorted(sys.modules.items())
            if (getattr(module, "__file__", None) or "").endswith(".py")
            and _package_of(module) not in ("__main__", "lbag", "lbag_client")
            and (_package_of(module) in packages or _folder_of(module) in folders)
        ]

    def _find(self, reference: str, option: str) -> tuple[object, str]:
        place, _, variable = reference.rpartition(":")
        if not (place and variable.isidentifier()):
            raise InvalidInput(option, f"write module:name or file.py:name, not {reference!r}")
        if place not in self._modules:
            self._modules[place] = _load(place, option)
        module = self._modules[place]
        if not hasattr(module, variable):
            defined = [
                name
                for name, value in vars(module).items()
                if getattr(value, "__module__", None) == module.__name__
            ]
            hint = f"; it defines {listed(defined)}" if defined else ""
            raise InvalidInput(option, f"{place} has no {variable!r}{hint}")
        return getattr(module, variable), variable

    def _claim(self, name: str, reference: str, option: str, built_in: Sequence[str]) -> None:
        """Results and stored connections know code only by its name, so no two may share one."""
        try:
            check_id(name)
        except (ValueError, TypeError):
            raise InvalidInput(option, f"{reference} has the name {name!r}; give it text") from None
        holder = self._references.setdefault((option, name), reference)
        if name in built_in or holder != reference:
            other = "a built-in one" if name in built_in else holder
            raise InvalidInput(option, f"{reference} is called {name!r}, as is {other}; rename it")


def _load(place: str, option: str) -> ModuleType:
    is_file = place.endswith(".py")
    file = Path(place).expanduser().resolve()
    if is_file and not file.is_file():
        raise InvalidInput(option, f"there is no file {place}")
    # At the end, so that a file of the user's cannot take the place of a library.
    sys.path.append(str(file.parent if is_file else Path.cwd()))
    try:
        return _run_file(file) if is_file else import_module(place)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.name == "<module>"]
        where = f", at line {own[-1].lineno} of {Path(own[-1].filename).name}" if own else ""
        cause = f"{type(error).__name__}: {error}"
        raise InvalidInput(option, f"{place} cannot be loaded{where}: {cause}") from None


def _run_file(file: Path) -> ModuleType:
    """Under a name of its own, since the file may well be called random.py or policy.py."""
    name = f"own_code_{sha256(bytes(file)).hexdigest()[:12]}"
    spec = spec_from_file_location(name, file)
    assert spec, "the file ends in .py"
    module = sys.modules[name] = module_from_spec(spec)
    exec(compile(file.read_bytes(), file, "exec"), vars(module))  # With no stale bytecode.
    return module


def _check_takes(function: Callable[..., object], arguments: int, option: str, advice: str) -> None:
    try:
        signature(function).bind(*[None] * arguments)
    except TypeError:
        raise InvalidInput(option, advice) from None


def _package_of(module: ModuleType) -> str:
    return module.__name__.partition(".")[0]


def _folder_of(module: ModuleType) -> Path:
    """The folder on `sys.path` that it was imported from."""
    file = Path(module.__file__ or "")
    depth = module.__name__.count(".") + (file.name == "__init__.py")
    return file.parents[min(depth, len(file.parents) - 1)] if file.parents else file
