"""`lbag pcep`"""

import asyncio
from typing import Annotated

from typer import Argument, Exit, Option, Typer

from lbag.cli.moments import write_moment
from lbag.cli.options.common import JsonFlag, comma_separated
from lbag.cli.options.groups import grouped
from lbag.cli.options.pcep import TransportFlags
from lbag.cli.options.pcep_query import AskedFlags
from lbag.cli.options.service import Address, ServiceFlags
from lbag.cli.output import note, print_json
from lbag.cli.pcep_routes import Names, describe_route, print_route, why_no_path
from lbag.cli.tables import print_table
from lbag.errors import InvalidInput
from lbag.pcep.client import RequestRefused, session_with
from lbag.pcep.codec import Response, UnencodableMessage
from lbag_client import ClientError
from lbag_client.models import PcepSession

commands = Typer(name="pcep", no_args_is_help=True, help="Ask a PCE over PCEP, or see who does.")


@commands.command()
@grouped
def request(
    *,
    pce: Annotated[str, Argument(metavar="HOST:PORT", help="The PCE. The usual port is 4189.")],
    asked: AskedFlags,
    transport: TransportFlags,
    timeout: Annotated[
        float, Option(min=0.001, max=3600, help="How many seconds to wait for each answer.")
    ] = 30,
    url: Annotated[
        str | None,
        Option(envvar="LBAG_URL", help="The same service's REST, to use names of nodes and links."),
    ] = None,
    token: Annotated[str | None, Option(envvar="LBAG_TOKEN", help="The token for --url.")] = None,
    json: JsonFlag = False,
) -> None:
    """Ask any PCE for a path over PCEP. It reserves nothing."""
    where, names = transport.to(pce, "HOST:PORT"), _names_at(url, token)
    query = asked.query(names)

    async def ask() -> list[Response]:
        async with session_with(where, timeout=timeout) as pcc:
            return await query.ask(pcc)

    try:
        responses = asyncio.run(ask())
    except RequestRefused as refusal:
        if json:
            errors = [{"type": error.type, "value": error.value} for error in refusal.errors]
            print_json({"result": "refused", "detail": str(refusal), "errors": errors})
        raise
    except UnencodableMessage as error:
        raise InvalidInput("", str(error)) from None
    if why := next(filter(None, map(why_no_path, responses)), None):
        if json:
            print_json({"result": "no_path", "detail": why})
        note(f"no path: {why}")
        raise Exit(1)
    routes = [describe_route(response, names) for response in responses]
    if json:
        print_json({"result": "path", "paths": routes})
        return
    titles = f"{asked.source} to {asked.destination}", "\nThe other of the pair"
    for title, route in zip(titles, routes, strict=False):
        print_route(title, route)


def _names_at(url: str | None, token: str | None) -> Names:
    if not url:
        return Names()
    try:
        with Address(comma_separated(str, url, "--url"), token).client(retries=0) as client:
            return Names.of_service(client)
    except ClientError as error:
        note(f"going on without names: {error}")
        return Names()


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
