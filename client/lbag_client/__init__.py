"""A client for the lbag-pce service.

    with Client("http://127.0.0.1:8000") as pce:
        connection = pce.connect("Seattle", "Princeton", rate="OC-12")
        pce.release(connection.id)

Replies are the models in `lbag_client.models`, and `lbag_client.traffic` generates load.
"""

from typing import TYPE_CHECKING, Any

from lbag_client._errors import (
    Blocked,
    ClientError,
    Conflict,
    InvalidRequest,
    NotAllowed,
    NotFound,
    ServiceError,
    StalePath,
    Timeout,
    Unavailable,
    UnexpectedReply,
    Unreachable,
)
from lbag_client._sync import Client

__all__ = [
    "AsyncClient",
    "Blocked",
    "Client",
    "ClientError",
    "Conflict",
    "InvalidRequest",
    "NotAllowed",
    "NotFound",
    "ServiceError",
    "StalePath",
    "Timeout",
    "Unavailable",
    "UnexpectedReply",
    "Unreachable",
]

if TYPE_CHECKING:
    from lbag_client._async import AsyncClient
else:
    # asyncio is slow to import, and a program that uses `Client` has no need of it.

    def __getattr__(name: str) -> Any:
        if name != "AsyncClient":
            raise AttributeError(f"module 'lbag_client' has no attribute {name!r}")
        from lbag_client._async import AsyncClient

        return AsyncClient

    def __dir__() -> list[str]:
        return list({*globals(), *__all__})
