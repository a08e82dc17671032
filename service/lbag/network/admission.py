"""The full check of a lightpath that no search of ours has just found.

It guards paths that callers pass in, stored state, and lightpaths moved to a new document.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import Protocol, TypeAlias

from lbag.network.lightpath import Hop, Lightpath, MidSlotHop, overlap
from lbag.network.modes import Mode
from lbag.network.network import Network

HopRecord: TypeAlias = tuple[str, str, str, int, int]
"""Link, source, target, fiber and wavelength: a hop that is tied to no `Network`."""


class HopLike(Protocol):
    @property
    def link(self) -> str: ...
    @property
    def source(self) -> str: ...
    @property
    def target(self) -> str: ...
    @property
    def fiber(self) -> int: ...
    @property
    def wavelength(self) -> int: ...
    @property
    def width(self) -> int | None: ...
    @property
    def m(self) -> int | None: ...


class DoesNotFit(Exception):
    """The network has no place for a lightpath. The message says why."""


def hop_records(hops: Sequence[HopLike]) -> list[HopRecord]:
    return [(hop.link, hop.source, hop.target, hop.fiber, hop.wavelength) for hop in hops]


def is_mid_slot(hops: Sequence[HopLike]) -> bool:
    """Whether they say that they take one slot more than their channel is wide."""
    return any(hop.m is not None and hop.width == hop.m + 1 for hop in hops)


def mode_named(network: Network, id: str | None) -> Mode:
    """Raises `DoesNotFit`."""
    if id not in network.mode_by_id:
        raise DoesNotFit(f"there is no mode {id!r}" if id else "a lightpath names no mode")
    return network.mode_by_id[id]


def admit(
    network: Network, records: Sequence[HopRecord], mode: Mode, mid_slot: bool = False
) -> tuple[Hop, ...]:
    """The hops of a lightpath that has room, even if `fault_of` finds one. Raises `DoesNotFit`."""
    if mid_slot and not network.is_flex:
        raise DoesNotFit("only on a flex grid can a channel's edges fall in mid-slot")
    hops = tuple(_free_channel(network, *record, mode.width + mid_slot) for record in records)
    if mid_slot:
        hops = tuple(MidSlotHop(h.bundle, h.fiber, h.wavelength, h.width) for h in hops)
    if not hops:
        raise DoesNotFit("a lightpath has no hops")
    for before, after in pairwise(hops):
        _check_passage(before, after)
    if overlap(hops):
        raise DoesNotFit("a lightpath takes the same wavelength of one fiber twice")
    source, destination = hops[0].bundle.source, hops[-1].bundle.target
    starts, ends = ("transceiver",) * 2 if network.duplex else ("transmitter", "receiver")
    if not source.usable_transmitters:
        raise DoesNotFit(f"node {source.id!r} has no free {starts}")
    if not destination.usable_receivers:
        raise DoesNotFit(f"node {destination.id!r} has no free {ends}")
    return hops


def fault_of(hops: Sequence[Hop], mode: Mode) -> str | None:
    """For hops that `admit` has accepted: why no new lightpath may be lit on them, if so."""
    for hop in hops:
        if hop.bundle.down:
            return f"link {hop.link!r}, or a node at its end, is down"
        if hop.bundle.closed:
            return f"link {hop.link!r} is in maintenance"
    return fault_in_the_length(hops, mode) or fault_in_the_signal(hops, mode)


def assess(network: Network, lightpath: Lightpath) -> None:
    """Note the faults of one that was lit as it is, and keep new connections off it if need be."""
    hops, mode = lightpath.hops, lightpath.mode
    lightpath.beyond_reach = fault_in_the_length(hops, mode) is not None
    lightpath.below_margin = fault_in_the_signal(hops, mode) is not None
    if lightpath.why_closed:
        network.follow_status_of(lightpath)


def fault_in_the_length(hops: Sequence[Hop], mode: Mode) -> str | None:
    if mode.reach_in_km.covers(hop.bundle for hop in hops):
        return None
    limit = "max_reach_km" if mode.id is None else f"the reach of mode {mode.id!r}"
    return f"a lightpath is longer than {limit}"


def fault_in_the_signal(hops: Sequence[Hop], mode: Mode) -> str | None:
    if not mode.signal or mode.reach.covers(route := [hop.bundle for hop in hops]):
        return None
    if (spare_db := mode.signal.quality(route).spare_db) >= 0 and fault_in_the_length(hops, mode):
        return None
    if spare_db == -inf:
        return f"its CD, PMD or PDL is beyond what mode {mode.id!r} tolerates"
    return f"its signal lacks {max(-spare_db, 0.01):.2f} dB in mode {mode.id!r}"


def _free_channel(
    network: Network,
    link_id: str,
    source: str,
    target: str,
    fiber: int,
    wavelength: int,
    width: int,
) -> Hop:
    link = network.links.get(link_id)
    if link is None:
        raise DoesNotFit(f"there is no link {link_id!r}")
    for bundle in link.bundles:
        if bundle.source.id == source and bundle.target.id == target:
            break
    else:
        raise DoesNotFit(f"link {link_id!r} does not run from {source!r} to {target!r}")
    if not 0 <= fiber < bundle.fibers:
        raise DoesNotFit(f"link {link_id!r} has no fiber {fiber}")
    for slot in range(wavelength, wavelength + width):
        if not 0 <= slot < network.document.wavelengths:
            raise DoesNotFit(f"link {link_id!r} has no wavelength {slot}")
        if not bundle.usable >> slot & 1:
            raise DoesNotFit(f"wavelength {slot} of link {link_id!r} is reserved")
        if bundle.is_lit(fiber, slot):
            raise DoesNotFit(f"wavelength {slot} of link {link_id!r}, fiber {fiber}, is in use")
    return Hop(bundle, fiber, wavelength, width)


def _check_passage(before: Hop, after: Hop) -> None:
    """Equation 4."""
    node = before.bundle.target
    if after.bundle.source is not node:
        raise DoesNotFit(f"a hop ends at {node.id!r}, and the next starts at {after.source!r}")
    if not node.conversion.forward(1 << before.wavelength) >> after.wavelength & 1:
        raise DoesNotFit(
            f"node {node.id!r} cannot convert wavelength {before.wavelength} to {after.wavelength}"
        )
