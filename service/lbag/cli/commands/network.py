"""`lbag network convert`, `show` and `apply`"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.network import NETWORK_HELP, NetworkFileFlags
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import SIGNAL_HEADERS, kilometers, note, print_json, signal_cells
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput, listed
from lbag.formats.networks import drawing, writers
from lbag.network.summary import summarize
from lbag_client.models import Lightpath, NetworkDocument

_WRITERS = {
    "json": writers.as_json,
    "graphml": writers.as_graphml,
    "node-link": writers.as_node_link,
}

File = Annotated[str, Argument(metavar="NETWORK", help=NETWORK_HELP)]

commands = Typer(
    name="network", no_args_is_help=True, help="Convert, summarize or load a network file."
)


@commands.command()
@grouped
def convert(
    file: File,
    loader: NetworkFileFlags,
    to: Annotated[
        Literal["json", "graphml", "node-link"] | None,
        Option(
            "--to",
            "--format",
            help="The format to write.",
            show_default="json, or graphml if --output ends in .graphml",
        ),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write to this file, not to standard output.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Print a network as an lbag document, as GraphML or as node-link JSON."""
    if json and to == "graphml":
        raise InvalidInput("--json", "GraphML is not JSON")
    kind = to or ("graphml" if output and output.suffix == ".graphml" else "json")
    text = _WRITERS[kind](loader.load(file).document)
    if output:
        output.write_text(text + "\n")
    else:
        print(text)


@commands.command()
@grouped
def show(
    file: File,
    loader: NetworkFileFlags,
    draw: Annotated[
        Path | None, Option(help="Also draw a map in this .png, .svg or .pdf file.")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Summarize a network: its size, its spectrum, and how well it is connected.

    Parts are groups of nodes that no link joins. A bridge is a link whose cut would split a part.
    """
    loaded = loader.load(file)
    summary = summarize(loaded.document)
    if draw:
        drawing.draw(loaded.document, draw)
        note(f"The drawing is in {draw}")
    if json:
        print_json(vars(summary) | {"format": loaded.format, "notes": loaded.notes})
        return
    facts = {
        "Read as": loaded.format,
        "Nodes": f"{summary.nodes:,}",
        "Links": f"{summary.links:,}, of which {summary.one_way_links:,} are one-way",
        "Directed fibers": f"{summary.directed_fibers:,}",
        **_optical_facts(loaded.document),
        "Kilometers": kilometers(summary.total_km),
        "Degree": f"{summary.min_degree} to {summary.max_degree}, mean {summary.mean_degree}",
        "Parts": summary.parts,
        "Bridges": f"{len(summary.bridges)}: {listed(summary.bridges)}" if summary.bridges else 0,
    }
    print_table(["Network", f" {summary.name}"], facts.items())


def _optical_facts(document: NetworkDocument) -> dict[str, str]:
    notation = Notation.of(document)
    band, rate = notation.band(), notation.rate(document.capacity, "{} units")
    if not document.modes:
        band += f", {rate} each" if document.grid else f", of {rate}"
    facts = {notation.spectrum_word.capitalize(): band}
    if notation.unit_gbps:
        facts["Grooming unit"] = f"{notation.unit_gbps:g} Gb/s"
    if document.duplex:
        facts["Lightpaths"] = "duplex"
    for mode in document.modes or ():
        reach_km = min(filter(None, (mode.reach_km, document.max_reach_km)), default=None)
        width = f"{mode.width * document.grid.spacing_ghz:g} GHz" if document.grid else mode.width
        reach = f"up to {kilometers(reach_km)} km" if reach_km else "any length"
        facts[f"Mode {mode.id}"] = f"{mode.gbps:g} Gb/s, {width} wide, {reach}"
    return facts


@commands.command()
@grouped
def apply(
    file: File, loader: NetworkFileFlags, service: ServiceFlags, json: JsonFlag = False
) -> None:
    """Replace a running service's network. Its connections stay, or else nothing changes."""
    document = loader.load(file).document
    with service.client() as client:
        document = client.replace_network(document)
        is_noisy = any(mode.required_osnr_db is not None for mode in document.modes or ())
        failing = list(client.lightpaths(below_margin=True)) if is_noisy else []
    if json:
        print_json(document)
    else:
        print(f"Applied {document.name}: {len(document.nodes)} nodes, {len(document.links)} links")
        _print_lightpaths(failing)
    if failing:
        note(f"Lightpaths below their margin: {len(failing):,}. `lbag reoptimize` moves traffic.")


def _print_lightpaths(lightpaths: list[Lightpath]) -> None:
    if lightpaths:
        print()
        print_table(
            ["Lightpath", "Mode", "From", "To", *SIGNAL_HEADERS, "Connections"],
            (
                (
                    lp.id,
                    lp.mode,
                    lp.source,
                    lp.destination,
                    *signal_cells(lp),
                    " ".join(lp.connections),
                )
                for lp in lightpaths
            ),
        )
