"""What a kind of database has to provide."""

from abc import ABC, abstractmethod

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from lbag.store.errors import StoreError
from lbag.store.lease import Lease
from lbag.store.tables import Tables


class Backend(ABC):
    name: str
    """For messages, so with no password in it."""
    lease_seconds: float | None = None
    """If instances can share it: for how long after a statement the lock is surely ours."""
    driver_error: type[Exception] = DBAPIError
    """What the driver raises where the backend goes around SQLAlchemy."""

    @abstractmethod
    def connect(self) -> Connection:
        """The one connection, which holds the lock. Raises `StoreBusy`."""

    @abstractmethod
    def explain(self, error: BaseException) -> StoreError:
        """One of the driver's errors, in the user's terms."""

    def tables(self, connection: Connection, lease: Lease) -> Tables:
        return Tables(connection, lease)

    def after_migrating(self, connection: Connection) -> None:  # noqa: B027
        """Make the settings that change a database, now that it is known to be ours."""

    def before_writing(self) -> None:  # noqa: B027
        """Raise `StoreError` if a write would seem to work and yet be lost."""


def damaged(name: str, cause: object) -> StoreError:
    return StoreError(
        f"{name} is damaged ({cause}), and was left as it is; restore a snapshot into a new one"
    )
