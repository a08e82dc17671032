"""A path that a caller passes in, checked from end to end."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from lbag.errors import StalePath
from lbag.grooming.path import Path, Segment
from lbag.grooming.request import Request
from lbag.grooming.weights import Weights, cost_of
from lbag.network.admission import DoesNotFit, admit, hop_records
from lbag.network.lightpath import Hop, Lightpath
from lbag.network.network import Network
from lbag_client import models

GivenPath: TypeAlias = Path | models.Path
_GivenSegment: TypeAlias = Segment | models.Segment


def checked_path(network: Network, weights: Weights, request: Request, given: GivenPath) -> Path:
    """The given path on the present network, ready to commit. Raises `StalePath`."""
    segments = []
    given_segments: Sequence[_GivenSegment] = given.segments
    for index, segment in enumerate(given_segments):
        try:
            segments.append(_checked_segment(network, segment, request.bandwidth))
        except DoesNotFit as error:
            raise StalePath(f"path.segments[{index}]: {error}") from None
    try:
        check_chain(request, segments)
        _check_channels_differ(segments)
    except DoesNotFit as error:
        raise StalePath(f"path: {error}") from None
    weight = sum(
        weights.lightpath(segment.lightpath)
        if segment.lightpath
        else weights.new_lightpath([hop.bundle for hop in segment.hops])
        for segment in segments
    )
    return Path(cost_of(weight), False, segments)


def same_channels(one: GivenPath, other: GivenPath) -> bool:
    first, second = ([hop_records(s.hops) for s in path.segments] for path in (one, other))
    return first == second


def check_chain(request: Request, segments: list[Segment]) -> None:
    """Segments must lead from source to destination, with no stop at the same node twice.

    That also keeps a path from using one lightpath, or one node's last transceiver, twice.
    """
    if not segments or segments[0].source != request.source:
        raise DoesNotFit(f"it does not start at {request.source!r}")
    if segments[-1].destination != request.destination:
        raise DoesNotFit(f"it does not end at {request.destination!r}")
    for before, after in pairwise(segments):
        if before.destination != after.source:
            raise DoesNotFit(
                f"a segment ends at {before.destination!r}, and the next starts at {after.source!r}"
            )
    stops = {request.source}
    for segment in segments:
        if segment.destination in stops:
            raise DoesNotFit(f"it comes back to {segment.destination!r}")
        stops.add(segment.destination)


def _checked_segment(network: Network, given: _GivenSegment, bandwidth: int) -> Segment:
    lightpath_id = given.lightpath.id if isinstance(given.lightpath, Lightpath) else given.lightpath
    if given.new != (lightpath_id is None):
        raise DoesNotFit("a segment is either new or names a lightpath")
    if lightpath_id is None:
        segment = Segment(None, True, admit(network, hop_records(given.hops)))
    else:
        lightpath = network.lightpath(lightpath_id)
        if lightpath is None:
            raise DoesNotFit(f"there is no lightpath {lightpath_id!r}")
        if hop_records(lightpath.hops) != hop_records(given.hops):
            raise DoesNotFit(f"lightpath {lightpath_id!r} has other hops")
        if lightpath.pending:
            raise DoesNotFit(f"lightpath {lightpath_id!r} is still pending")
        if lightpath.free < bandwidth:
            raise DoesNotFit(f"lightpath {lightpath_id!r} has only {lightpath.free} units free")
        segment = Segment(lightpath, False, lightpath.hops)
    if (given.source, given.destination) != (segment.source, segment.destination):
        raise DoesNotFit(f"its hops lead from {segment.source!r} to {segment.destination!r}")
    given_hops: Sequence[Hop | models.Hop] = given.hops
    for was, hop in zip(given_hops, segment.hops, strict=True):
        if was.frequency_thz not in (None, hop.frequency_thz) or was.label not in (None, hop.label):
            raise DoesNotFit(f"wavelength {hop.wavelength} has another frequency or label")
    return segment


def _check_channels_differ(segments: list[Segment]) -> None:
    taken = set()
    for hop in (hop for segment in segments if segment.new for hop in segment.hops):
        if (channel := (hop.bundle, hop.fiber, hop.wavelength)) in taken:
            raise DoesNotFit(f"it takes wavelength {hop.wavelength} of link {hop.link!r} twice")
        taken.add(channel)
