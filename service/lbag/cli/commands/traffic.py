"""`lbag traffic`"""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from typer import Exit, Typer

from lbag.cli.notation import Notation
from lbag.cli.options.common import JsonFlag, bad_values_as_input
from lbag.cli.options.groups import grouped
from lbag.cli.options.routing import RoutingFlags
from lbag.cli.options.service import RETRIES_FOR_A_RESTART, ServiceFlags
from lbag.cli.options.traffic import (
    HoldingSecondsFlag,
    LoadFlag,
    RequestsFlag,
    RequirementFlags,
    SeedFlag,
    TrafficFlags,
    WarmupFlag,
)
from lbag.cli.output import note, print_blocking_by_rate, print_json
from lbag.cli.progress import showing_progress
from lbag.cli.tables import print_table
from lbag.formats.networks.loading import LoadedNetwork
from lbag_client.traffic import TrafficReport, run_traffic

commands = Typer()


@commands.command()
@grouped
def traffic(
    *,
    load: LoadFlag,
    requests: RequestsFlag,
    warmup: WarmupFlag = 0,
    seed: SeedFlag = 0,
    traffic: TrafficFlags,
    requirements: RequirementFlags,
    holding_seconds: HoldingSecondsFlag = None,
    routing: RoutingFlags,
    service: ServiceFlags,
    json: JsonFlag = False,
) -> None:
    """Offer the paper's random traffic to a service, report the blocking, and release it all."""
    with service.client() as first:  # A wrong address is told at once.
        network = LoadedNetwork(first.network())
    with (
        bad_values_as_input(),
        service.client(retries=RETRIES_FOR_A_RESTART) as client,
        _stopped_by_signals() as stop,
        showing_progress(warmup + requests, "requests") as show,
    ):
        report = run_traffic(
            client,
            traffic.model(load, network),
            requests=requests,
            warmup=warmup,
            seed=seed,
            holding_seconds=holding_seconds,
            stop=stop,
            progress=lambda n, tbp: show(n, f"TBP {tbp:.2%}" if n > warmup else "warming up"),
            **requirements,
            **routing,
        )
    if report.interrupted:
        note(f"Stopped after {report.requests} of {requests} requests, and released the rest.")
    if json:
        print_json(report)
    else:
        _print_report(report, Notation.of(network.document))
    raise Exit(128 + signal.SIGINT if report.interrupted else 0)


@contextmanager
def _stopped_by_signals() -> Iterator[Event]:
    """The call in flight finishes first, so the run knows exactly what it has to release."""
    stop = Event()

    def ask_to_stop(*_: object) -> None:
        # A handler may interrupt code that holds the event's lock, so it must not take it itself.
        Thread(target=stop.set).start()
        # That call may be waiting for a service that is away, so another Ctrl-C breaks it off.
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = {
        number: signal.signal(number, ask_to_stop) for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _print_report(report: TrafficReport, notation: Notation) -> None:
    print(
        f"TBP {report.tbp:.3%}: {report.blocked:,} of {report.requests:,} requests blocked, "
        f"in {report.seconds:.1f} s\n"
    )
    print_blocking_by_rate(report.by_rate, notation)
    if report.by_reason:
        print()
        print_table(
            ["Reason", ">Blocked"], ((name, f"{n:,}") for name, n in report.by_reason.items())
        )
    if report.latency_ms:
        print(
            "\nLatency: "
            + ", ".join(f"{name} {ms:.2f} ms" for name, ms in report.latency_ms.items())
        )
