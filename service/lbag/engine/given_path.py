"""A path that a caller passes in, checked from end to end."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import TypeAlias

from lbag.engine.recovery.rerouting import apart_from
from lbag.engine.state import State
from lbag.errors import StalePath
from lbag.grooming.path import Path, Segment
from lbag.grooming.weights import Weights
from lbag.network.admission import DoesNotFit, admit, fault_of, hop_records, is_mid_slot, mode_named
from lbag.network.lightpath import Hop, Lightpath, overlap
from lbag.network.modes import Mode
from lbag.network.network import Network
from lbag.routing.compliance import check_backup, check_path
from lbag.routing.request import Request, as_asked
from lbag.routing.risks import spare, transceivers_of
from lbag_client import models

GivenPath: TypeAlias = Path | models.Path
GivenSegment: TypeAlias = Segment | models.Segment


def checked_paths(
    state: State, request: Request, path: GivenPath, backup: GivenPath | None
) -> tuple[Path, Path | None]:
    """The given paths on the present network, ready to commit. Raises `StalePath`."""
    network, (weights, _) = state.network, state.groomer.pricing(request.policy, request.grooming)
    avoid = apart_from(state.connections, request, state.revision + 1)
    paths: list[Path] = []
    for field, given in (("path", path), ("backup", backup)):
        if given is None:
            continue
        ends = request.source, request.destination
        checked = _checked_way(network, weights, request.bandwidth, ends, given, field)
        if network.duplex:
            checked = as_asked(checked, request, network)
            if given.reverse:
                with _as_stale(f"{field}.reverse"):
                    _check_mirror_image(given.reverse, checked.reverse)
        elif given.reverse:
            checked.reverse = _checked_way(
                network, weights, request.bandwidth, ends[::-1], given.reverse, f"{field}.reverse"
            )
        with _as_stale(field):
            check_path(network, request, checked, avoid)
            if paths:
                check_backup(request, paths[0], checked)
            paths.append(checked)
            check_transceivers(network, paths)
    return paths[0], paths[1] if backup else None


def check_transceivers(network: Network, paths: Sequence[Path]) -> None:
    """For all their new lightpaths together. Raises `DoesNotFit`."""
    for transceiver, taken in transceivers_of(network, paths).items():
        if spare(network, transceiver, taken) < 0:
            raise DoesNotFit(f"node {transceiver[1]!r} has too few {transceiver[0]}s free")


def checked_lightpath(network: Network, given: GivenSegment, bandwidth: int) -> Segment:
    """A new one on its own. Raises `StalePath`."""
    with _as_stale("hops"):
        segment = _new_segment(network, given, bandwidth)
        _check_described_truly(given, segment)
        check_chain(segment.source, segment.destination, [segment])
    return segment


@contextmanager
def _as_stale(field: str) -> Iterator[None]:
    try:
        yield
    except DoesNotFit as error:
        raise StalePath(f"{field}: {error}") from None


def _checked_way(
    network: Network,
    weights: Weights,
    bandwidth: int,
    ends: tuple[str, str],
    given: Path | models.OneWayPath,
    field: str,
) -> Path:
    segments = []
    given_segments: Sequence[GivenSegment] = given.segments
    for index, segment in enumerate(given_segments):
        with _as_stale(f"{field}.segments[{index}]"):
            segments.append(_checked_segment(network, segment, bandwidth))
    with _as_stale(field):
        check_chain(*ends, segments)
        check_channels_differ(segments)
    return weights.priced(segments)


def _check_mirror_image(given: Path | models.OneWayPath, mirror: Path | None) -> None:
    wrong = DoesNotFit(
        "on a duplex network it is the path's mirror image, "
        "and goes only with a bidirectional request"
    )
    if mirror is None or not same_channels(given, mirror):
        raise wrong
    given_segments: Sequence[GivenSegment] = given.segments
    for was, segment in zip(given_segments, mirror.segments, strict=True):
        if (was.new, _lightpath_id(was)) != (segment.new, _lightpath_id(segment)):
            raise wrong
        _check_described_truly(was, segment)


def same_channels(one: Path | models.OneWayPath, other: Path | None) -> bool:
    if other is None:
        return False
    first, second = ([hop_records(s.hops) for s in path.segments] for path in (one, other))
    reverse = getattr(one, "reverse", None)
    if first != second or not all(map(_could_be_in_the_mode_of, one.segments, other.segments)):
        return False
    if reverse:
        return same_channels(reverse, other.reverse)
    return len(other.both_ways) == len(other.segments)


def _could_be_in_the_mode_of(given: GivenSegment, segment: Segment) -> bool:
    return _mode_id(given) in (None, segment.mode.id)


def _mode_id(given: GivenSegment) -> str | None:
    return given.mode.id if isinstance(given.mode, Mode) else given.mode


def _lightpath_id(given: GivenSegment) -> str | None:
    return given.lightpath.id if isinstance(given.lightpath, Lightpath) else given.lightpath


def check_chain(source: str, destination: str, segments: list[Segment]) -> None:
    """Segments must lead from source to destination, with no stop at the same node twice.

    That also keeps a path from using one lightpath, or one node's last transceiver, twice.
    """
    if not segments or segments[0].source != source:
        raise DoesNotFit(f"it does not start at {source!r}")
    if segments[-1].destination != destination:
        raise DoesNotFit(f"it does not end at {destination!r}")
    for before, after in pairwise(segments):
        if before.destination != after.source:
            raise DoesNotFit(
                f"a segment ends at {before.destination!r}, and the next starts at {after.source!r}"
            )
    stops = {source}
    for segment in segments:
        if segment.destination in stops:
            raise DoesNotFit(f"it comes back to {segment.destination!r}")
        stops.add(segment.destination)


def _checked_segment(network: Network, given: GivenSegment, bandwidth: int) -> Segment:
    lightpath_id = _lightpath_id(given)
    if given.new != (lightpath_id is None):
        raise DoesNotFit("a segment is either new or names a lightpath")
    if lightpath_id is None:
        segment = _new_segment(network, given, bandwidth)
    else:
        lightpath = network.lightpath(lightpath_id)
        if lightpath is None:
            raise DoesNotFit(f"there is no lightpath {lightpath_id!r}")
        start = lightpath.head if given.source == lightpath.destination else lightpath.tail
        segment = Segment.riding(lightpath, start)
        if hop_records(segment.hops) != hop_records(given.hops):
            raise DoesNotFit(f"lightpath {lightpath_id!r} has other hops")
        if not _could_be_in_the_mode_of(given, segment):
            raise DoesNotFit(f"lightpath {lightpath_id!r} has another mode")
        if lightpath.connections and not lightpath.grooming:
            raise DoesNotFit(f"lightpath {lightpath_id!r} is another connection's alone")
        if why := lightpath.why_closed:
            raise DoesNotFit(f"lightpath {lightpath_id!r} is {why}")
        if lightpath.pending:
            raise DoesNotFit(f"lightpath {lightpath_id!r} is still pending")
        if lightpath.free < bandwidth:
            free = f"{lightpath.free} units free{network.in_gbps(lightpath.free)}"
            raise DoesNotFit(f"lightpath {lightpath_id!r} has only {free}")
    _check_described_truly(given, segment)
    return segment


def _new_segment(network: Network, given: GivenSegment, bandwidth: int) -> Segment:
    only_one = network.modes[0].id if len(network.modes) == 1 else None
    mode = mode_named(network, _mode_id(given) or only_one)
    if mode.capacity < bandwidth:
        most = f"{mode.capacity} units{network.in_gbps(mode.capacity)}"
        raise DoesNotFit(f"mode {mode.id!r} carries only {most}")
    hops = admit(network, hop_records(given.hops), mode, is_mid_slot(given.hops))
    if fault := fault_of(hops, mode):
        raise DoesNotFit(fault)
    return Segment(None, True, hops, mode)


def _check_described_truly(given: GivenSegment, segment: Segment) -> None:
    """What follows from its hops and mode may be left out, but may not be wrong."""
    if (given.source, given.destination) != (segment.source, segment.destination):
        raise DoesNotFit(f"its hops lead from {segment.source!r} to {segment.destination!r}")
    given_hops: Sequence[Hop | models.Hop] = given.hops
    for was, hop in zip(given_hops, segment.hops, strict=True):
        if was.width not in (None, hop.width):
            raise DoesNotFit(f"its mode takes {hop.width} slots, and a hop has {was.width}")
        for name in ("frequency_thz", "label", "n", "m"):
            if getattr(was, name) not in (None, getattr(hop, name)):
                raise DoesNotFit(f"wavelength {hop.wavelength} has another frequency or label")


def check_channels_differ(segments: list[Segment]) -> None:
    if hop := overlap(hop for segment in segments if segment.new for hop in segment.hops):
        raise DoesNotFit(f"it takes wavelength {hop.wavelength} of link {hop.link!r} twice")
