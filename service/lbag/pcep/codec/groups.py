"""The requests, responses and reports in a message's flat list of objects.

No object is dropped. Where the object that should lead a group is missing, the group has None in
its place, and an empty message has one such group, so that the caller can send the right error.
"""

from collections.abc import Callable
from dataclasses import dataclass

from lbag.pcep.codec.messages import ObjectList, PCRep, PCReq, PCRpt
from lbag.pcep.codec.objects import EndPoints, Lsp, Object, RequestParameters, Srp, Svec


@dataclass(frozen=True, slots=True)
class RequestSet(ObjectList):
    """An SVEC, and the objects after it that bear on all its requests (RFC 5541, section 3.2)."""

    svec: Svec
    objects: tuple[Object, ...]


@dataclass(frozen=True, slots=True)
class Request(ObjectList):
    rp: RequestParameters | None
    objects: tuple[Object, ...]


@dataclass(frozen=True, slots=True)
class Response(ObjectList):
    rp: RequestParameters | None
    objects: tuple[Object, ...]


@dataclass(frozen=True, slots=True)
class Report(ObjectList):
    srp: Srp | None
    lsp: Lsp | None
    objects: tuple[Object, ...]


def group_requests(message: PCReq) -> tuple[list[RequestSet], list[Request]]:
    """RFC 5440, section 6.4."""
    sets, requests = [], []
    for run in _runs(message.objects, _begins_request):
        match run:
            case [RequestParameters() as rp, *rest]:
                requests.append(Request(rp, tuple(rest)))
            case [Svec() as svec, *rest]:
                sets.append(RequestSet(svec, tuple(rest)))
            case _:
                requests.append(Request(None, tuple(run)))
    return sets, requests or [Request(None, ())]


def group_responses(message: PCRep) -> list[Response]:
    """RFC 5440, section 6.5."""
    responses = []
    for run in _runs(message.objects, lambda item, _: isinstance(item, RequestParameters)):
        rp = run[0] if run and isinstance(run[0], RequestParameters) else None
        responses.append(Response(rp, tuple(run[1:] if rp else run)))
    return responses


def group_reports(message: PCRpt) -> list[Report]:
    """RFC 8231, section 6.1."""
    reports = []
    for run in _runs(message.objects, _begins_report):
        match run:
            case [Srp() as srp, Lsp() as lsp, *rest]:
                reports.append(Report(srp, lsp, tuple(rest)))
            case [Srp() as srp, *rest]:
                reports.append(Report(srp, None, tuple(rest)))
            case [Lsp() as lsp, *rest]:
                reports.append(Report(None, lsp, tuple(rest)))
            case _:
                reports.append(Report(None, None, tuple(run)))
    return reports


def _runs(
    objects: tuple[Object, ...], begins: Callable[[Object, list[Object]], bool]
) -> list[list[Object]]:
    runs: list[list[Object]] = [[]]
    for item in objects:
        if runs[-1] and begins(item, runs[-1]):
            runs.append([])
        runs[-1].append(item)
    return runs


def _begins_request(item: Object, run: list[Object]) -> bool:
    if isinstance(item, EndPoints):
        return isinstance(run[0], Svec)  # No SVEC has END-POINTS, so the RP before it is missing.
    return isinstance(item, (RequestParameters, Svec))


def _begins_report(item: Object, run: list[Object]) -> bool:
    if isinstance(item, Lsp):
        return not (len(run) == 1 and isinstance(run[0], Srp))
    return isinstance(item, Srp)
