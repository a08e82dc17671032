"""What the wire models share: ids, strictness, and errors that name a field."""

from typing import Annotated, Any, NoReturn, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError

MAX_ID_LENGTH = 200
_KEEP_UNKNOWN: dict[str, Any] = {"extra": "allow"}


class Strict(BaseModel):
    """Something sent to the service, where an unknown field is refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Reply(BaseModel):
    """Something the service answers, which may grow new fields.

    It may hold `Strict` parts, such as a network document. Read as part of a reply, those keep
    their unknown fields too, unless the caller passes `extra="forbid"`.
    """

    model_config = ConfigDict(use_attribute_docstrings=True)

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        return super().model_validate(obj, **_KEEP_UNKNOWN | options)

    @classmethod
    def model_validate_json(cls, json_data: str | bytes | bytearray, **options: Any) -> Self:
        return super().model_validate_json(json_data, **_KEEP_UNKNOWN | options)


class Returnable(Strict, Reply):
    """Something the service answers and takes back. It is strict only as part of a request."""


def unless_used(default: Any = None, **options: Any) -> Any:
    """A field that is left out while it has its default, since an earlier release refuses it."""
    return Field(default=default, exclude_if=lambda value: value == default, **options)


def as_received(value: object) -> Any:
    """Plain data that keeps the fields of a later release, which `model_dump` would drop."""
    if isinstance(value, BaseModel):
        # A list that was not given can have been appended to since.
        kept, fields = value.model_fields_set, type(value).model_fields
        return {
            name: as_received(item)
            for name, item in value
            if (name in kept or item is not None) and not _is_unused(fields.get(name), item)
        }
    if isinstance(value, dict):
        return {name: as_received(item) for name, item in value.items()}
    return list(map(as_received, value)) if isinstance(value, list | tuple) else value


def _is_unused(field: FieldInfo | None, value: object) -> bool:
    return bool(field and field.exclude_if and field.exclude_if(value))


def refuse(field: str, message: str) -> NoReturn:
    """Fail validation, blaming `field` of the model that is being checked."""
    raise PydanticCustomError("refused", "{field}: {message}", {"field": field, "message": message})


def check_id(text: str) -> str:
    # "." and ".." cannot be a URL's last segment: every client would resolve them away.
    if not 0 < len(text) <= MAX_ID_LENGTH or not text.isprintable() or text in (".", ".."):
        raise ValueError(
            f"an id is 1 to {MAX_ID_LENGTH} printable characters, other than '.' and '..'"
        )
    return text


Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH), AfterValidator(check_id)]
