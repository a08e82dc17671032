"""The log of what peers do, which no peer can flood or forge."""

import logging
import time
from collections import Counter

_MINUTE = 60
_LONGEST_LINE = 1_000

log = logging.getLogger("lbag.pcep")


def log_about(peer: str, level: int, text: str, error: Exception | None = None) -> None:
    log.log(level, "PCEP peer %s: %s", peer, text, exc_info=error, extra={"peer": peer})


class Rationing(logging.Filter):
    """Keeps each record to one short line, and each peer to its share of the lines in a minute.

    Warnings have a share of their own, so that routine lines do not crowd them out.
    """

    def __init__(self, most: int, most_per_peer: int) -> None:
        super().__init__()
        self._most, self._most_per_peer = most, most_per_peer
        self._lines: Counter[tuple[str, bool]] = Counter()
        self._left_out = 0
        self._since = time.monotonic()

    def filter(self, record: logging.LogRecord) -> bool:
        share = getattr(record, "peer", ""), record.levelno > logging.INFO
        if self._lines[share] >= self._most_per_peer or self._lines.total() >= self._most:
            self._left_out += 1
            return False
        self._lines[share] += 1
        text = record.getMessage()[:_LONGEST_LINE]
        record.msg = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
        record.args = ()
        return True

    def keep_time(self) -> None:
        if time.monotonic() >= self._since + _MINUTE:
            self.start_again()

    def start_again(self) -> None:
        left_out, self._left_out = self._left_out, 0
        self._lines, self._since = Counter(), time.monotonic()
        if left_out:
            logging.getLogger("lbag").warning(
                "%d more lines about PCEP peers were left out", left_out
            )
