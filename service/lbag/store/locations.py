"""From what `--db` says to a backend."""

from lbag.store.backend import Backend
from lbag.store.errors import StoreError
from lbag.store.postgres.backend import Postgres
from lbag.store.sqlite import Sqlite


def backend_for(location: str) -> Backend:
    file = location.removeprefix("sqlite:///")
    scheme, is_url, _ = file.partition("://")
    if not is_url:
        return Sqlite(file)
    if scheme in ("postgresql", "postgres", "postgresql+psycopg"):
        return Postgres(location)
    raise StoreError(
        f"--db: {scheme}:// is not supported; give an SQLite file or a postgresql:// URL"
    )
