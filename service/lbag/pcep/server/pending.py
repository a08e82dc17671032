"""The requests and reports of one session that wait for an answer."""

from collections import deque
from dataclasses import dataclass, field, replace

from lbag.pcep import codec
from lbag.pcep.codec import Message, PCReq, PCRpt
from lbag.pcep.server.limits import Limits

_CANCELED_BY_PCC = codec.NotificationType.REQUEST_CANCELED, 1  # RFC 5440, section 7.14


@dataclass(slots=True)
class Waiting:
    message: PCReq | PCRpt
    request_ids: set[int]
    count: int
    size: int
    canceled: set[int] = field(default_factory=set)

    def still_asked(self) -> PCReq | PCRpt | None:
        """The message without its canceled requests, if anything is left of it."""
        if not self.canceled or isinstance(self.message, PCRpt):
            return self.message
        if self.canceled == self.request_ids:
            return None
        sets, requests = codec.group_requests(self.message)
        kept: list[codec.Object] = []
        for group in sets:
            if ids := tuple(id for id in group.svec.request_ids if id not in self.canceled):
                kept += replace(group.svec, request_ids=ids), *group.objects
        for request in requests:
            if request.rp is None:
                kept += request.objects
            elif request.rp.request_id not in self.canceled:
                kept += request.rp, *request.objects
        return PCReq(tuple(kept))

    def still_wants(self, reply: Message) -> bool:
        return not (self.canceled and self.canceled & reply.request_ids)


class Pending:
    """In order of arrival."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._queue: deque[Waiting] = deque()
        self._current: Waiting | None = None
        self.count = self._size = 0

    def __bool__(self) -> bool:
        return bool(self._queue)

    @property
    def is_full(self) -> bool:
        return self.count >= self._limits.pending or self._size >= self._limits.pending_bytes

    def add(self, message: PCReq | PCRpt, size: int) -> None:
        ids = message.request_ids if isinstance(message, PCReq) else set()
        count = len(ids) or len(message.all(codec.Lsp)) or 1
        self._queue.append(Waiting(message, ids, count, size))
        self.count += count
        self._size += size

    def take(self) -> Waiting:
        """It still counts, and can be canceled, until `done`."""
        self._current = self._queue.popleft()
        return self._current

    def done(self, waiting: Waiting) -> None:
        self._current = None
        self.count -= waiting.count
        self._size -= waiting.size

    def heed(self, notification: codec.PCNtf) -> None:
        notices = notification.all(codec.Notification)
        if any((notice.type, notice.value) == _CANCELED_BY_PCC for notice in notices):
            ids = notification.request_ids
            for waiting in (self._current, *self._queue):
                if waiting and not ids.isdisjoint(waiting.request_ids):
                    waiting.canceled |= ids & waiting.request_ids
