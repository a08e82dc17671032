"""`lbag pcep`"""

from typer import Typer

from lbag.cli.moments import write_moment
from lbag.cli.options.common import JsonFlag
from lbag.cli.options.groups import grouped
from lbag.cli.options.service import ServiceFlags
from lbag.cli.output import print_json
from lbag.cli.tables import print_table
from lbag_client.models import PcepSession

commands = Typer(name="pcep", no_args_is_help=True, help="Ask a PCE over PCEP, or see who does.")


@commands.command()
@grouped
def sessions(*, service: ServiceFlags, json: JsonFlag = False) -> None:
    """List the PCEP peers that are connected to a running service."""
    with service.client() as client:
        found = client.pcep_sessions()
    if json:
        print_json(found)
    elif found:
        counts = ">Requests", ">No path", ">Reports", ">Pending", ">Errors"
        headers = ["Peer", "State", "?Kind", "?Certificate", "Connected", *counts]
        print_table(headers, map(_session_row, found))
    else:
        print("No PCEP peer is connected.")


def _session_row(session: PcepSession) -> list[object]:
    kind = "stateful" if session.synchronized else "synchronizing"
    subject = session.certificate_subject or ""
    return [
        session.peer,
        session.state,
        (kind if session.stateful else "stateless") * (session.state == "up"),
        subject if subject.isprintable() else repr(subject),
        write_moment(session.connected_at),
        *(f"{count:,}" for count in (session.requests, session.no_paths, session.reports)),
        f"{session.pending:,}",
        f"{session.errors_sent + session.errors_received:,}",
    ]
