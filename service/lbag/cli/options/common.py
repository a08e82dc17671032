"""`--json`, and help with the values of any option."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, TypeVar

from typer import Option

from lbag.errors import InvalidInput

T = TypeVar("T")

JsonFlag = Annotated[
    bool, Option("--json", help="Print JSON, and nothing else, on standard output.")
]
Workers = Annotated[
    int | None,
    Option(min=1, help="How many processes to run on this machine.", show_default="every core"),
]
Srlgs = Annotated[
    list[str] | None,
    Option(
        "--srlg",
        metavar="ID",
        help="Every link in this shared risk group, such as a duct. Repeat it for more.",
    ),
]


def comma_separated(kind: Callable[[str], T], text: str | None, option: str) -> list[T]:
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
