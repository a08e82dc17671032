"""The segments of paths and connections, each with the id of its lightpath."""

from lbag_client.emulator._devices import backward, cross_connects
from lbag_client.models import Connection, OneWayPath, Path, Segment


def ways_of(*paths: Path | None) -> list[OneWayPath]:
    return [way for path in paths if path for way in (path, path.reverse) if way]


def segments_on(*paths: Path | None) -> list[tuple[str, Segment]]:
    return [
        (segment.lightpath or "", segment) for way in ways_of(*paths) for segment in way.segments
    ]


def segments_of(connection: Connection) -> list[tuple[str, Segment]]:
    return segments_on(connection.path, connection.backup, connection.pending_path)


def is_mirrored(path: Path) -> bool:
    there, back = (way.segments for way in ways_of(path))
    return [(s.lightpath, cross_connects(s.hops)) for s in there] == [
        (s.lightpath, backward(cross_connects(s.hops))) for s in reversed(back)
    ]


def each_once(connection: Connection) -> dict[str, Segment]:
    """On a duplex network, a path and its reverse name the same lightpaths."""
    return dict(segments_of(connection))
