"""`lbag serve`"""

import os
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option, Typer
from typer.core import TyperCommand

from lbag.cli.code_loader import CodeLoader
from lbag.cli.options.groups import grouped, panel
from lbag.cli.options.network import NETWORK_HELP, NetworkFileFlags
from lbag.cli.options.pcep_server import PcepFlags
from lbag.cli.options.routing import (
    ALGORITHM_HELP,
    ALPHA_HELP,
    ASSIGNMENT_HELP,
    DPP_HELP,
    K_HELP,
    built_in_or_own,
)
from lbag.engine.defaults import Defaults
from lbag.errors import InvalidInput
from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import log_notes
from lbag.grooming.plain_request import DEFAULT_POLICY
from lbag.grooming.policies import LR
from lbag.runtime.recent_events import DEFAULT_MOST_EVENTS
from lbag.store.history.retention import Retention
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.wire.requests import MAX_K

_DEFAULTS = "Defaults, for requests that leave these out"
_ACCESS = "Access"
_HISTORY = "History"
_MOST_HISTORY_DAYS = 36_500
_LINK_VARIABLE = re.compile(r"LBAG_\w*PORT=(tcp|udp|sctp)://\S+:[0-9]+")

commands = Typer()


class _IgnoringLinkVariables(TyperCommand):
    """Kubernetes and Docker's links set NAME_PORT to the address of each service called NAME."""

    def make_context(self, *arguments: Any, **options: Any) -> Any:
        for name, value in list(os.environ.items()):
            if _LINK_VARIABLE.fullmatch(f"{name}={value}"):
                del os.environ[name]
        return super().make_context(*arguments, **options)


@commands.command(cls=_IgnoringLinkVariables, context_settings={"auto_envvar_prefix": "LBAG"})
@grouped
def serve(
    *,
    network: Annotated[
        str | None,
        Option(
            help=f"The network to start with, if the database is empty: {NETWORK_HELP}",
            show_default="nsf",
        ),
    ] = None,
    loader: NetworkFileFlags,
    db: Annotated[
        str,
        Option(
            metavar="PATH_OR_URL",
            help="Where to keep the state: an SQLite file, or a postgresql:// URL.",
        ),
    ] = "lbag.db",
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, Option(min=0, max=65535, help="The port to listen on. 0 takes any free one.")
    ] = 8000,
    policy: Annotated[
        str, built_in_or_own(PolicyName, "The grooming policy", panel(_DEFAULTS))
    ] = DEFAULT_POLICY.name,
    alpha: Annotated[float, Option(help=ALPHA_HELP, rich_help_panel=_DEFAULTS)] = Defaults.alpha,
    algorithm: Annotated[
        AlgorithmName, Option(help=ALGORITHM_HELP, rich_help_panel=_DEFAULTS)
    ] = Defaults.algorithm,
    k: Annotated[
        int, Option("--k", min=1, max=MAX_K, help=K_HELP, rich_help_panel=_DEFAULTS)
    ] = Defaults.k,
    dpp: Annotated[bool, Option(help=DPP_HELP, rich_help_panel=_DEFAULTS)] = Defaults.dpp,
    assignment: Annotated[
        str | None, built_in_or_own(AssignmentName, ASSIGNMENT_HELP, panel(_DEFAULTS))
    ] = None,
    token: Annotated[
        str | None, Option(help="The bearer token that callers need.", rich_help_panel=_ACCESS)
    ] = None,
    read_token: Annotated[
        str | None,
        Option(
            help="A second token, which can read and preview paths but change nothing.",
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    tokens: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="Tokens with names, which the history shows. Each line has a name, "
            "read-only or read-write, and a secret.",
            readable=False,  # Typer's own check would quote the value.
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    allow_unauthenticated: Annotated[
        bool,
        Option(
            "--allow-unauthenticated",
            help="Let other machines use the service without a token.",
            rich_help_panel=_ACCESS,
        ),
    ] = False,
    allow_host: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="A host name to accept when there is no token. Repeat it for more.",
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    public_url: Annotated[
        str | None,
        Option(
            metavar="URL",
            help="The address that callers use, if the service is behind a proxy.",
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    tls_cert: Annotated[
        Path | None,
        Option(
            help="Serve HTTPS with the certificate chain in this PEM file.", rich_help_panel=_ACCESS
        ),
    ] = None,
    tls_key: Annotated[
        Path | None,
        Option(
            help="The private key's PEM file, if the key is not in --tls-cert.",
            rich_help_panel=_ACCESS,
        ),
    ] = None,
    pcep: PcepFlags,
    event_history: Annotated[
        int, Option(min=1, help="How many recent events to keep for clients that reconnect.")
    ] = DEFAULT_MOST_EVENTS,
    history_days: Annotated[
        float, Option(help="For how long an event stays in the history.", rich_help_panel=_HISTORY)
    ] = Retention.days,
    history_mib: Annotated[
        int,
        Option(
            min=1,
            max=1 << 30,
            help="How many MiB of events the history may hold. The oldest go first.",
            rich_help_panel=_HISTORY,
        ),
    ] = Retention.mib,
    log_format: Annotated[
        Literal["text", "json"], Option(help="Write the log as text, or as lines of JSON.")
    ] = "text",
    access_log: Annotated[
        bool | None, Option(help="Log each request.", show_default="only with --log-format json")
    ] = None,
) -> None:
    """Run the service."""
    from lbag.api import server
    from lbag.api.access import Access
    from lbag.api.public_url import PublicUrl
    from lbag.api.tokens import read_tokens
    from lbag.runtime import logs
    from lbag.runtime.service import Service

    if not 0 < history_days <= _MOST_HISTORY_DAYS:
        raise InvalidInput("--history-days", f"must be above 0, and at most {_MOST_HISTORY_DAYS}")
    named_tokens = read_tokens(tokens) if tokens else []
    as_json = log_format == "json"
    logs.configure(as_json=as_json, each_request=as_json if access_log is None else access_log)
    document = None
    if network is not None or loader.equipment != Equipment():
        # Its notes go to the log, which may have to be JSON.
        loaded = loader.read(network or "nsf", with_progress=not as_json)
        log_notes(network or "nsf", loaded.notes)
        document = loaded.document
    code = CodeLoader()
    defaults = Defaults(
        code.policy(policy), LR(alpha).alpha, algorithm, k, dpp, code.assignment(assignment)
    )
    code.share_with_workers()
    hosts = [name.lower() for name in (host, *(allow_host or ()))]
    public = PublicUrl.parse(public_url) if public_url else None
    service = Service(defaults, event_history, Retention(history_days, history_mib))
    access = Access(token, read_token, hosts, public, named_tokens)
    listening = server.Listening(host, port, tls_cert, tls_key, allow_unauthenticated)
    with pcep.added_to(service, listening):
        server.serve(service, access, listening, db, document)
