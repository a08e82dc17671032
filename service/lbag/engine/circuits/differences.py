"""How a row differs from the connection that has its id."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, zip_longest

from lbag.engine.circuits.rows import Row, Way, in_words
from lbag.engine.circuits.spectrum import Centers, Leg
from lbag.engine.connection import Connection
from lbag.grooming.path import Path, Segment
from lbag.network.network import Network


def in_labels(row: Row, connection: Connection) -> Iterator[str]:
    for key, text in row.circuit.labels.items():
        has = connection.labels.get(key)
        yield from _contrast(f"label {key!r}", *(repr(t) if t else "blank" for t in (text, has)))


def in_pinning(row: Row, connection: Connection) -> Iterator[str]:
    return _contrast("pinned", _yes_or_no(row.circuit.pinned), _yes_or_no(connection.pinned))


def in_traffic(row: Row, connection: Connection, network: Network) -> Iterator[str]:
    request, rate = (
        connection.request,
        in_words(row.bandwidth, network) if row.bandwidth else "blank",
    )
    yield from _contrast("the rate", rate, in_words(request.bandwidth, network))
    yield from _contrast(
        "the pair of ends",
        "{!r} to {!r}".format(*row.ends),
        f"{request.source!r} to {request.destination!r}",
    )
    yield from _contrast("grooming", *map(_yes_or_no, (row.circuit.grooming, request.grooming)))
    if not network.duplex:
        has_a_way_back = bool(row.ways[0].back), request.bidirectional
        yield from _contrast("bidirectional", *map(_yes_or_no, has_a_way_back))


def in_paths(row: Row, connection: Connection, centers: Centers) -> Iterator[str]:
    """A switch to the backup is no difference."""
    paths = [path for path in (connection.path, connection.backup) if path]
    if len(paths) == len(row.ways) and any(
        all(_is_the_same(way, path, centers) for way, path in zip(row.ways, order, strict=True))
        for order in permutations(paths)
    ):
        return
    if paths[1:] and any(
        _links(way.there) == _links(_legs(path.segments, centers))
        for way, path in zip(row.ways, paths[::-1], strict=False)
    ):
        paths.reverse()
    for name, (way, path) in zip(
        ("the route", "the backup"), zip_longest(row.ways, paths), strict=False
    ):
        if not (way and path and _is_the_same(way, path, centers)):
            here = _described(way.there if way else [], centers)
            there = _described(_legs(path.segments, centers) if path else [], centers)
            if way and here == there:
                yield f"{name} has other channels on its way back"
            yield from _contrast(name, here, there)


def has_moved(connection: Connection) -> bool:
    """Whether the service may have changed its paths since it was made."""
    has_another_backup = connection.backup is not connection.first_backup
    return bool(connection.reroutes) or connection.wants_a_path or has_another_backup


def _contrast(what: str, in_the_row: str, on_record: str) -> Iterator[str]:
    if in_the_row != on_record:
        yield f"{what} is {in_the_row} here, and {on_record} on record"


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def _is_the_same(way: Way, path: Path, centers: Centers) -> bool:
    legs, segments = way.there + way.back, path.both_ways
    return len(legs) == len(segments) and all(
        leg.mode in (None, segment.mode) and leg.has_the_channels_of(segment.hops, centers)
        for leg, segment in zip(legs, segments, strict=True)
    )


def _legs(segments: Iterable[Segment], centers: Centers) -> list[Leg]:
    return [Leg.of(segment.hops, segment.mode, centers) for segment in segments]


def _links(legs: Sequence[Leg]) -> list[str]:
    return [bundle.link.id for leg in legs for bundle in leg.bundles]


def _described(legs: Sequence[Leg], centers: Centers) -> str:
    return " | ".join(leg.described(centers) for leg in legs) or "blank"
