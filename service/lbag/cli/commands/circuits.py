"""`lbag circuits import` and `export`"""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.reading import TextFlags, file_flag, print_notes
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import counted, note, print_json
from lbag.errors import InvalidInput
from lbag.formats.circuits.exporting import table_of_circuits
from lbag.formats.circuits.loading import read_circuits
from lbag.formats.circuits.writing import as_csv, as_workbook
from lbag_client import Conflict
from lbag_client.models import CircuitRemark, ImportResult

commands = Typer(
    name="circuits", no_args_is_help=True, help="Import the circuits in service, or export them."
)


@commands.command("import")
@grouped
def import_(
    file: Annotated[Path, Argument(help="A table of circuits, as CSV or in a workbook.")],
    service: ServiceFlags,
    text: TextFlags,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check the whole file, and change nothing.")
    ] = False,
    correct: Annotated[
        bool, Option("--replace", help="Correct the circuits that differ from their rows.")
    ] = False,
    sheet: Annotated[str | None, file_flag("Which sheet holds the circuits.")] = None,
    json: JsonFlag = False,
) -> None:
    """Put a table's circuits on record, on the routes and channels that it gives: all or none."""
    with service.patient_client(repeatable=False) as client:
        loaded = read_circuits(file, client.network(), replace(text, layer=sheet))
        print_notes(str(file), loaded.notes)
        faults = loaded.faults
        try:
            result = client.import_circuits(
                loaded.circuits, replace=correct, dry_run=dry_run or bool(faults)
            )
        except Conflict as refusal:
            if not refusal.problem.faults or refusal.maybe_done:
                raise
            faults = loaded.faults_with(refusal.problem.faults)
    if faults:
        _print_remarks("error", file, faults)
        note(f"Nothing was imported: {counted(len(faults), 'fault')} in {file}")
        if json:
            print_json({"faults": faults})
        raise Exit(1)
    _print_remarks("warning", file, result.warnings)
    if json:
        print_json(result)
    else:
        print(_summary(result))


@commands.command()
@grouped
def export(
    service: ServiceFlags,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="CSV, or a workbook if its name ends in .xlsx.",
            show_default="CSV on standard output",
        ),
    ] = None,
) -> None:
    """Write a table that imports to the same circuits, and name what it cannot express."""
    suffix = output.suffix.lower() if output else ""
    if suffix in (".xls", ".xlsm", ".ods"):
        raise InvalidInput("--output", f"{suffix} cannot be written; use .xlsx or .csv")
    with service.patient_client(repeatable=False) as client:
        table = table_of_circuits(client.state())
    for line in table.notes:
        note(f"warning: {line}")
    data = as_workbook(table) if suffix == ".xlsx" else as_csv(table).encode()
    if output:
        output.write_bytes(data)
        print(f"Wrote {counted(len(table.rows), 'row')} to {output}")
    else:
        sys.stdout.buffer.write(data)


def _print_remarks(kind: str, file: Path, remarks: Iterable[CircuitRemark]) -> None:
    for remark in remarks:
        row = "" if remark.row is None else f"row {remark.row}"
        circuit = f", circuit {remark.id!r}" if remark.id else ""
        note(": ".join(filter(None, (kind, str(file), row + circuit, remark.message))))


def _summary(result: ImportResult) -> str:
    parts = [
        f"{counted(len(result.created), 'circuit')} imported",
        f"{len(result.replaced):,} corrected" * bool(result.replaced),
        f"{len(result.unchanged):,} unchanged" * bool(result.unchanged),
        f"{counted(len(result.set_up), 'lightpath')} added",
        f"{len(result.torn_down):,} removed" * bool(result.torn_down),
    ]
    return "Nothing has changed. Without --dry-run: " * result.dry_run + ", ".join(
        filter(None, parts)
    )
