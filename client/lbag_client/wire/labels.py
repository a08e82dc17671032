"""A connection's labels: the user's own text, by key."""

import re
from collections.abc import Mapping
from typing import Annotated, TypeVar

from pydantic import AfterValidator, Field

MAX_LABELS = 32
MAX_KEY_LENGTH = 100
MAX_VALUE_LENGTH = 500

# Control characters, line separators and lone surrogates.
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")

LabelsT = TypeVar("LabelsT", bound=Mapping[str, str | None])


def check_labels(labels: LabelsT) -> LabelsT:
    """A value of None, which removes a label, does not count toward the limit."""
    if (count := sum(value is not None for value in labels.values())) > MAX_LABELS:
        raise ValueError(f"a connection has at most {MAX_LABELS} labels, not {count}")
    for key, value in labels.items():
        if not (_is_text(key, MAX_KEY_LENGTH) and key) or "=" in key:
            raise ValueError(
                f"a key is 1 to {MAX_KEY_LENGTH} characters on one line, without '=', "
                f"and {str(key)[:40]!r} is not"
            )
        if value is not None and not _is_text(value, MAX_VALUE_LENGTH):
            raise ValueError(
                f"a value is text of at most {MAX_VALUE_LENGTH} characters on one line, "
                f"and that of {key!r} is not"
            )
    return labels


def _is_text(value: object, most: int) -> bool:
    return isinstance(value, str) and len(value) <= most and not _NOT_TEXT.search(value)


def split_label(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not (key and equals):
        raise ValueError(f"write a label as KEY=VALUE, not {text[:40]!r}")
    return key, value


Labels = Annotated[dict[str, str], Field(max_length=MAX_LABELS), AfterValidator(check_labels)]
LabelChanges = Annotated[
    dict[str, str | None], Field(max_length=2 * MAX_LABELS), AfterValidator(check_labels)
]
