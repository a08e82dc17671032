"""Options that several commands take."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

from lbag.errors import InvalidInput
from lbag_client import _exchange
from lbag_client._options import RoutingOptions
from lbag_client.models import AlgorithmName, AssignmentName, PolicyName
from lbag_client.models._requests import MAX_ALPHA, MAX_K

DEFAULT_URL = _exchange.DEFAULT_URL
DEFAULT_RATES = "1,4,16"
_ROUTING = "Routing"

Url = Annotated[str, Option(envvar="LBAG_URL", help="Where the service is.")]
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

Load = Annotated[float, Option(metavar="ERLANGS", help="The load offered to the whole network.")]
Requests = Annotated[int, Option(min=1, help="How many requests to count, after the warm-up.")]
Warmup = Annotated[int, Option(min=0, help="How many requests to make before counting.")]
Seed = Annotated[int, Option(min=0, help="The same seed gives the same arrivals.")]
Rates = Annotated[str, Option(help="The bandwidths that are asked for, in grooming units.")]


def routing(
    policy: Policy, alpha: Alpha, algorithm: Algorithm, k: K, dpp: Dpp, assignment: Assignment
) -> RoutingOptions:
    return RoutingOptions(
        policy=policy, alpha=alpha, algorithm=algorithm, k=k, dpp=dpp, assignment=assignment
    )


def whole_numbers(text: str, option: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise InvalidInput(
            option, f"{text!r} is not a list of whole numbers, like 1,4,16"
        ) from None


@contextmanager
def bad_values_as_input() -> Iterator[None]:
    """The traffic model refuses its arguments with `ValueError`."""
    try:
        yield
    except ValueError as error:
        raise InvalidInput("", str(error)) from None
