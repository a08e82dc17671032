"""What to tell the user when a command fails."""

from lbag.errors import LbagError
from lbag_client import Blocked, ClientError, Unreachable


def explain(error: Exception) -> str | None:
    """One line, or None for a bug, which deserves its traceback."""
    match error:
        case Blocked():
            return f"blocked ({error.reason}): {error}"
        case Unreachable() if not error.maybe_done:
            return f"error: {error}. Is `lbag serve` running there?"
        case OSError() if error.filename:
            return f"error: {error.filename}: {error.strerror}"
        case LbagError() | ClientError() | OSError():
            return f"error: {error}"
    return None
