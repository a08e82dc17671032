"""Options that several commands take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, TypeVar

from typer import Option

from lbag.errors import InvalidInput
from lbag_client import Client, _exchange
from lbag_client._options import RoutingOptions
from lbag_client.models import AlgorithmName, AssignmentName, NetworkDocument, PolicyName
from lbag_client.models._requests import MAX_ALPHA, MAX_K
from lbag_client.traffic import TrafficModel

DEFAULT_URL = _exchange.DEFAULT_URL
DEFAULT_RATES = "1,4,16"
_ROUTING = "Routing"
_EQUIPMENT = "Equipment, in place of the network's own"

T = TypeVar("T")

Url = Annotated[
    str, Option(envvar="LBAG_URL", help="Where the service is. For several instances, use commas.")
]
Token = Annotated[str | None, Option(envvar="LBAG_TOKEN", help="If the service needs one.")]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on standard output.")]

Policy = Annotated[PolicyName | None, Option(help="The grooming policy.", rich_help_panel=_ROUTING)]
Alpha = Annotated[
    float | None,
    Option(
        min=0, max=MAX_ALPHA, help="For lr: a transceiver pair's weight.", rich_help_panel=_ROUTING
    ),
]
Algorithm = Annotated[AlgorithmName | None, Option(help="The search.", rich_help_panel=_ROUTING)]
K = Annotated[
    int | None,
    Option(
        "--k", min=1, max=MAX_K, help="For cgsp: paths kept at a node.", rich_help_panel=_ROUTING
    ),
]
Dpp = Annotated[
    bool | None,
    Option("--dpp/--no-dpp", help="For cgsp: prune dominated paths.", rich_help_panel=_ROUTING),
]
Assignment = Annotated[
    AssignmentName | None, Option(help="How a wavelength is picked.", rich_help_panel=_ROUTING)
]

LOAD = Option(metavar="ERLANGS", help="The load offered to the whole network.")
REQUESTS = Option(min=1, help="How many requests to count, after the warm-up.")
Load = Annotated[float, LOAD]
Requests = Annotated[int, REQUESTS]
Warmup = Annotated[int, Option(min=0, help="How many requests to make before counting.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same arrivals.")]
Rates = Annotated[str, Option(help="The bandwidths that are asked for, in grooming units.")]
HoldingSeconds = Annotated[
    float | None,
    Option(
        help="Pace the run in real time, with this mean holding time.", show_default="no waiting"
    ),
]
Mix = Annotated[
    str | None,
    Option(help="How often each rate is asked for, like 1,1,2.", show_default="as 1/rate"),
]

Network = Annotated[str, Option(help="nsf, europe22 or a file.")]
Wavelengths = Annotated[
    int | None, Option(min=1, help="On each fiber.", rich_help_panel=_EQUIPMENT)
]
Transceivers = Annotated[
    int | None, Option(min=0, help="Pairs at each node.", rich_help_panel=_EQUIPMENT)
]
Fibers = Annotated[
    int | None, Option(min=1, help="In each direction of a link.", rich_help_panel=_EQUIPMENT)
]
Capacity = Annotated[
    int | None, Option(min=1, help="Units on a wavelength.", rich_help_panel=_EQUIPMENT)
]
Conversion = Annotated[
    str | None, Option(help="none, full or limited:RANGE.", rich_help_panel=_EQUIPMENT)
]
Converter = Annotated[
    list[str] | None,
    Option(
        metavar="NODE",
        help="Convert only here. Repeat it for more nodes.",
        rich_help_panel=_EQUIPMENT,
    ),
]


def urls(url: str) -> list[str]:
    return [part.strip() for part in url.split(",")]


def client(url: Url, token: Token, timeout: float = _exchange.DEFAULT_TIMEOUT) -> Client:
    return Client(urls(url), token=token, timeout=timeout)


def routing(
    policy: Policy, alpha: Alpha, algorithm: Algorithm, k: K, dpp: Dpp, assignment: Assignment
) -> RoutingOptions:
    return RoutingOptions(
        policy=policy, alpha=alpha, algorithm=algorithm, k=k, dpp=dpp, assignment=assignment
    )


def listed(kind: Callable[[str], T], text: str | None, option: str) -> list[T]:
    """The values of an option that takes several, with commas."""
    try:
        return [] if text is None else [kind(part.strip()) for part in text.split(",")]
    except ValueError:
        what = "whole numbers" if kind is int else "numbers"
        raise InvalidInput(option, f"{text!r} is not a list of {what}, like 1,4,16") from None


def traffic_model(
    load: float, rates: str, mix: str | None, network: NetworkDocument
) -> TrafficModel:
    with bad_values_as_input():
        model = TrafficModel(
            load, listed(int, rates, "--rates"), mix=listed(float, mix, "--mix") or None
        )
        model.check_fits(network)
    return model


@contextmanager
def bad_values_as_input() -> Iterator[None]:
    """The traffic model refuses its arguments with `ValueError`."""
    try:
        yield
    except ValueError as error:
        raise InvalidInput("", str(error)) from None
