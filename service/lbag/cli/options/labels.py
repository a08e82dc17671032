"""`--label KEY=VALUE`, and labels as the commands write them."""

from collections.abc import Iterable, Mapping
from typing import Any

from typer import Option

from lbag.errors import InvalidInput
from lbag_client.wire.labels import split_label


def label_option(help: str) -> Any:
    return Option("--label", metavar="KEY=VALUE", help=f"{help} Repeat it for more.")


def read_labels(given: Iterable[str] | None) -> dict[str, str]:
    labels: dict[str, str] = {}
    for text in given or ():
        try:
            key, value = split_label(text)
        except ValueError as error:
            raise InvalidInput("--label", str(error)) from None
        if labels.setdefault(key, value) != value:
            raise InvalidInput("--label", f"{key!r} is given two values")
    return labels


def written(labels: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={value}" for key, value in labels.items())
