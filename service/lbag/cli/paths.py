"""A path as a table, with a row for each hop, or why there is none."""

from collections.abc import Iterator
from contextlib import contextmanager

from lbag.cli.notation import Notation
from lbag.cli.output import SIGNAL_HEADERS, kilometers, print_json, signal_cells
from lbag.cli.tables import print_table
from lbag_client import Blocked, Client, models


@contextmanager
def asking(client: Client, json: bool) -> Iterator[Notation]:
    """A block is a result too. A script that asked for JSON wants the reason as JSON."""
    notation = Notation.of_service(client)
    try:
        yield notation
    except Blocked as blocked:
        if json:
            print_json(blocked.problem.model_dump(exclude_unset=True))
        else:
            print_path("Best candidate", blocked.candidate, notation)
        raise


def print_path(title: str, path: models.OneWayPath | None, notation: Notation) -> None:
    if path is None:
        return
    length = "" if path.length_km is None else f", {kilometers(path.length_km)} km"
    print(f"{title}, cost {path.cost:g}{length}\n")
    has_signal = any(segment.gsnr_db is not None for segment in path.segments)
    print_table(
        [
            "Lightpath",
            *["Mode"] * notation.has_modes,
            *SIGNAL_HEADERS * has_signal,
            "From",
            "To",
            "Link",
            ">Fiber",
            *notation.hop_headers(),
        ],
        (
            (
                "" if index else _name(segment),
                *["" if index else segment.mode] * notation.has_modes,
                *(["", ""] if index else signal_cells(segment)) * has_signal,
                hop.source,
                hop.target,
                hop.link,
                hop.fiber,
                *notation.hop(hop),
            )
            for segment in path.segments
            for index, hop in enumerate(segment.hops)
        ),
    )
    print_path("\nAnd back", getattr(path, "reverse", None), notation)


def _name(segment: models.Segment) -> str:
    if segment.lightpath is None:
        return "new"
    return f"{segment.lightpath} (new)" if segment.new else segment.lightpath
