"""Policies and wavelength assignments of the user's own.

A stored request keeps only their names, and a name never loads code. Whoever opens the state passes
the code in again. Where nobody does, a stand-in keeps the name, so that no connection is lost.
"""

import logging
from collections.abc import Iterable

from lbag.grooming.adaptive import Adaptive
from lbag.grooming.assignment import OwnAssignment, WavelengthChoice, assignment_name
from lbag.grooming.policies import LPH, LR, LVH, SP, Policy

POLICIES: dict[str, type[Policy]] = {policy.name: policy for policy in (SP, LPH, LVH, LR, Adaptive)}

_STANDING_IN = "the %s %r is not loaded, so %r stands in for it when its connections are rerouted"

log = logging.getLogger("lbag")


def is_own(policy: Policy) -> bool:
    return POLICIES.get(policy.name) is not type(policy)


class OwnCode:
    """What was passed in, by name."""

    def __init__(
        self, policies: Iterable[Policy] = (), assignments: Iterable[OwnAssignment] = ()
    ) -> None:
        self.policies = {policy.name: policy for policy in policies}
        self._assignments = {assignment_name(one): one for one in assignments}
        self._reported: set[tuple[str, str]] = set()

    @property
    def is_empty(self) -> bool:
        return not (self.policies or self._assignments)

    def policy(self, name: str) -> Policy:
        if name in self.policies:
            return self.policies[name]
        self._report_absent("policy", name, Adaptive.name)
        return _AbsentPolicy(name)

    def assignment(self, name: str) -> OwnAssignment:
        if name in self._assignments:
            return self._assignments[name]
        self._report_absent("assignment", name, "first-fit")
        return _AbsentAssignment(name)

    def _report_absent(self, kind: str, name: str, stand_in: str) -> None:
        if (kind, name) not in self._reported:
            self._reported.add((kind, name))
            log.warning(_STANDING_IN, kind, name, stand_in)


# A stand-in equals what it stands in for, so that a retry is still the same request.


class _AbsentPolicy(Adaptive):
    def __init__(self, name: str) -> None:
        object.__setattr__(self, "name", name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Policy) and other.name == self.name

    def __hash__(self) -> int:
        return hash(self.name)


class _AbsentAssignment:
    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, choice: WavelengthChoice) -> int:
        return choice.wavelengths[0]

    def __eq__(self, other: object) -> bool:
        return callable(other) and assignment_name(other) == self.__name__

    def __hash__(self) -> int:
        return hash(self.__name__)
