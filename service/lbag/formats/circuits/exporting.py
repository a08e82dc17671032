"""A state's circuits as rows that import to the same circuits, with notes on what is left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import TypeAlias

from lbag.formats.circuits import columns
from lbag.formats.circuits.cells import survives
from lbag.formats.circuits.channels import channel_of
from lbag.formats.circuits.columns import BACKUP, CIRCUITS, WORKING
from lbag.formats.circuits.rates import rate_of
from lbag.formats.circuits.routes import Routes, Step
from lbag.formats.parsing.limits import COLUMNS
from lbag.formats.reading import Notes
from lbag.formats.tables.kinds import Column
from lbag_client.models import Connection, Hop, Lightpath, Path, Segment, Snapshot
from lbag_client.wire.requests import DEFAULT_PRIORITY

_Cells: TypeAlias = dict[Column | str, str]
"""By their column, or the key of their label."""


@dataclass(frozen=True)
class CircuitTable:
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


class _LeftOut(Exception):
    """No row can stand for it. The message says why."""


def table_of_circuits(snapshot: Snapshot) -> CircuitTable:
    exporter = _Exporter(snapshot)
    rows = [*exporter.connection_rows(), *exporter.lightpath_rows()]
    used = dict.fromkeys(key for row in rows for key, text in row.items() if text)
    own = [column for column in CIRCUITS.columns if column.required or column in used]
    keys = [key for key in used if isinstance(key, str)]
    if surplus := keys[COLUMNS.most - len(own) :]:
        exporter.notes.add(f"labels left out, since {COLUMNS.most} columns are the limit", *surplus)
    order: list[Column | str] = [own[0], *keys[: COLUMNS.most - len(own)], *own[1:]]
    return CircuitTable(
        [columns.heading_over(c) if isinstance(c, str) else columns.heading_of(c) for c in order],
        [[row.get(column, "") for column in order] for row in rows],
        exporter.notes.lines(),
    )


class _Exporter:
    def __init__(self, snapshot: Snapshot) -> None:
        network = snapshot.network
        self.notes = Notes()
        self._snapshot, self._routes = snapshot, Routes(network)
        self._rate_of = cache(partial(rate_of, network=network))
        self._with_several_fibers = {link.id for link in network.links if link.fibers > 1}
        self._permanent = {lp.id: lp for lp in snapshot.lightpaths if lp.permanent}
        self._without_a_row = dict(self._permanent)

    def connection_rows(self) -> Iterator[_Cells]:
        for connection in self._snapshot.connections:
            try:
                yield self._connection_row(connection)
            except _LeftOut as why:
                self.notes.add(f"circuits left out, because {why}", connection.id)

    def lightpath_rows(self) -> Iterator[_Cells]:
        """For the permanent ones that no pinned circuit's row has named."""
        left = {_channels(lp.hops, lp.mode, lp.grooming): lp for lp in self._without_a_row.values()}
        for channels in list(left):
            if (lightpath := left.pop(channels, None)) is None:
                continue
            back = _channels(_mirrored(lightpath.hops), lightpath.mode, lightpath.grooming)
            is_two_way = bool(left.pop(back, None))
            try:
                yield self._path_cells([lightpath], WORKING) | self._flags(
                    True, lightpath.grooming, is_two_way
                )
            except _LeftOut as why:
                self.notes.add(f"lightpaths left out, because {why}", lightpath.id)

    def _connection_row(self, connection: Connection) -> _Cells:
        id, request = connection.id, connection.request
        if connection.path is None:
            raise _LeftOut("they are down and have no path")
        if connection.hold_expires_at:
            raise _LeftOut("they are only reserved")
        if not survives(id):
            raise _LeftOut("their ids start or end with a space")
        paths = [path for path in (connection.path, connection.backup) if path]
        if not all(map(_returns_alike, paths)):
            raise _LeftOut("their way back has other channels, fibers or lightpaths")
        row: _Cells = {columns.ID: id, columns.RATE: self._rate_of(connection.bandwidth)}
        for path, of_the_path in zip(paths, (WORKING, BACKUP), strict=False):
            row |= self._path_cells(path.segments, of_the_path)
        row |= self._flags(connection.pinned, request.grooming, request.bidirectional)
        for key, text in connection.labels.items():
            if survives(key) and survives(text):
                row[key] = text
            else:
                self.notes.add("labels left out, being blank or edged with spaces", f"{id}: {key}")
        for what in self._what_a_row_lacks(connection):
            self.notes.add(f"circuits written without {what}", id)
        if connection.pinned:
            ways = [way for path in paths for way in (path, path.reverse) if way]
            ridden = {segment.lightpath or "" for way in ways for segment in way.segments}
            if not ridden <= self._permanent.keys():
                self.notes.add("circuits whose lightpaths an import makes permanent", id)
            for lightpath in ridden:
                self._without_a_row.pop(lightpath, None)
        return row

    @staticmethod
    def _what_a_row_lacks(connection: Connection) -> list[str]:
        request, is_protected = connection.request, connection.request.protection != "none"
        has = {
            "their time of expiry": connection.expires_at,
            "their constraints": request.constraints,
            "their restoration priority": request.restoration_priority != DEFAULT_PRIORITY,
            "their node or SRLG diversity": is_protected and request.diversity != "link",
            "protection, since they have no backup now": is_protected and not connection.backup,
            "the move that awaits confirmation": connection.pending_path,
        }
        return [what for what, has_it in has.items() if has_it]

    def _flags(self, pinned: bool, grooming: bool, bidirectional: bool) -> _Cells:
        """Blank is yes."""
        answers = {
            columns.PINNED: pinned,
            columns.GROOMING: grooming,
            columns.BIDIRECTIONAL: bidirectional or self._snapshot.network.duplex,
        }
        return {column: "no" for column, answer in answers.items() if not answer}

    def _path_cells(
        self, lightpaths: Sequence[Segment | Lightpath], of_the_path: Sequence[Column]
    ) -> _Cells:
        all_hops = [lightpath.hops for lightpath in lightpaths]
        modes = [lightpath.mode or "" for lightpath in lightpaths]
        route = self._routes.write(
            [tuple(Step(hop.source, hop.target, hop.link) for hop in hops) for hops in all_hops]
        )
        if route is None or any("|" in mode or mode != mode.strip() for mode in modes):
            raise _LeftOut("the name of a site, link or mode would be misread")
        has_fibers = any(hop.link in self._with_several_fibers for hops in all_hops for hop in hops)
        cells = (
            route,
            " | ".join(_by_hop(list(map(channel_of, hops))) for hops in all_hops),
            " | ".join(modes) if any(modes) else "",
            " | ".join(_by_hop([str(hop.fiber) for hop in hops]) for hops in all_hops) * has_fibers,
        )
        return dict(zip(of_the_path, cells, strict=True))


def _by_hop(values: list[str]) -> str:
    return values[0] if len(set(values)) == 1 else " > ".join(values)


def _mirrored(hops: Sequence[Hop]) -> list[Hop]:
    return [h.model_copy(update={"source": h.target, "target": h.source}) for h in reversed(hops)]


def _channels(hops: Sequence[Hop], *more: object) -> tuple[object, ...]:
    return *((h.link, h.source, h.fiber, h.wavelength, h.frequency_thz) for h in hops), *more


def _returns_alike(path: Path) -> bool:
    if path.reverse is None:
        return True
    there = [_channels(_mirrored(s.hops), s.mode) for s in reversed(path.segments)]
    return there == [_channels(s.hops, s.mode) for s in path.reverse.segments]
