"""Options that several commands take."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, TypeVar

from typer import Option

from lbag.cli.option_groups import Group
from lbag.errors import InvalidInput
from lbag_client import Client
from lbag_client.defaults import DEFAULT_TIMEOUT, DEFAULT_URL
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.wire.requests import MAX_ALPHA, MAX_K, RoutingOptions

DEFAULT_RATES = "1,4,16"
_ROUTING = "Routing"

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
ReoptimizeEvery = Annotated[
    float | None,
    Option(help="Re-optimize this often, in mean holding times.", show_default="never"),
]
HoldingSeconds = Annotated[
    float | None,
    Option(
        help="Pace the run in real time, with this mean holding time.", show_default="no waiting"
    ),
]


@dataclass(frozen=True)
class Address:
    urls: list[str]
    token: str | None

    def client(self, timeout: float = DEFAULT_TIMEOUT) -> Client:
        return Client(self.urls, token=self.token, timeout=timeout)


def _address(url: Url = DEFAULT_URL, token: Token = None) -> Address:
    return Address([part.strip() for part in url.split(",")], token)


def _routing(
    policy: Policy = None,
    alpha: Alpha = None,
    algorithm: Algorithm = None,
    k: K = None,
    dpp: Dpp = None,
    assignment: Assignment = None,
) -> RoutingOptions:
    return RoutingOptions(
        policy=policy, alpha=alpha, algorithm=algorithm, k=k, dpp=dpp, assignment=assignment
    )


Service = Annotated[Address, Group(_address)]
Routing = Annotated[RoutingOptions, Group(_routing)]


def listed(kind: Callable[[str], T], text: str | None, option: str) -> list[T]:
    """The values of an option that takes several, with commas."""
    try:
        return [] if text is None else [kind(part.strip()) for part in text.split(",")]
    except ValueError:
        what = "whole numbers" if kind is int else "numbers"
        raise InvalidInput(option, f"{text!r} is not a list of {what}, like 1,4,16") from None


@contextmanager
def bad_values_as_input() -> Iterator[None]:
    """The traffic model refuses its arguments with `ValueError`."""
    try:
        yield
    except ValueError as error:
        raise InvalidInput("", str(error)) from None
