"""What goes wrong with a database."""

from lbag.errors import LbagError


class StoreError(LbagError):
    """The database cannot be opened, read or written. The message says why, and what to do."""

    code = "storage_failed"


class StoreBusy(StoreError):
    """Another process holds the database, or it is a replica. Either may change."""
