"""`lbag state export` and `restore`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import print_json
from lbag.errors import InvalidInput
from lbag_client.models import Snapshot
from lbag_client.wire.base import as_received

commands = Typer(name="state", no_args_is_help=True, help="Take a snapshot, or restore one.")


@commands.command()
@grouped
def export(
    *,
    service: ServiceFlags,
    db: Annotated[
        str | None, Option(metavar="PATH_OR_URL", help="Read a stopped service's database instead.")
    ] = None,
    json: Annotated[
        bool, Option("--json", help="Changes nothing: a snapshot is always JSON.")
    ] = False,
) -> None:
    """Print a snapshot of the whole state."""
    if db is None:
        with service.client(timeout=300) as client:
            snapshot = client.state()
    else:
        snapshot = _stored_snapshot(db)
    print_json(as_received(snapshot))


@commands.command()
def restore(
    file: Annotated[Path, Argument(help="What `lbag state export` or /v1/state gave.")],
    db: Annotated[
        str,
        Option(
            metavar="PATH_OR_URL",
            envvar="LBAG_DB",
            help="The database to fill, which must be empty or new.",
        ),
    ],
    json: JsonFlag = False,
) -> None:
    """Check a snapshot, and load it into an empty database."""
    from lbag.engine.records.snapshots import state_from
    from lbag.formats.parsing.text import blaming
    from lbag.formats.snapshots import load_snapshot
    from lbag.store.store import Store

    snapshot = load_snapshot(file)
    with blaming(file):
        state = state_from(snapshot)
    with Store(db) as store:
        store.create(state)
    counts = {"connections": len(state.connections), "lightpaths": len(state.network.lightpaths)}
    if json:
        print_json({"revision": state.revision, **counts})
    else:
        print(
            f"Restored revision {state.revision} into {store.name}: "
            f"{counts['connections']} connections on {counts['lightpaths']} lightpaths"
        )


def _stored_snapshot(db: str) -> Snapshot:
    from lbag.engine.records.snapshots import describe_state
    from lbag.store.locations import backend_for
    from lbag.store.sqlite import Sqlite
    from lbag.store.store import Store

    backend = backend_for(db)
    if isinstance(backend, Sqlite) and not backend.path.exists():
        raise InvalidInput("--db", f"there is no file {db}")
    with Store(db) as store:
        state = store.load()
    if state is None:
        raise InvalidInput("--db", f"{store.name} holds no network")
    return Snapshot.model_validate(describe_state(state))
