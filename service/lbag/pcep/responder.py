"""What one session's requests and reports do, through the same writer as REST's."""

import asyncio
import time
from functools import partial

from lbag.engine.journaled import JournaledEngine
from lbag.engine.recovery import restoration
from lbag.errors import Blocked, InvalidInput
from lbag.grooming.path import Path
from lbag.network.admission import DoesNotFit
from lbag.pcep import codec
from lbag.pcep.codec import Message
from lbag.pcep.lsps import names
from lbag.pcep.lsps.reports import Reports
from lbag.pcep.paths.question import Question
from lbag.pcep.paths.replies import no_path_reply, path_reply
from lbag.pcep.paths.search import is_constrained, request_for, search
from lbag.pcep.paths.tasks import Task, tasks_in
from lbag.routing.request import Request
from lbag.runtime.service import Service

_FEW_REPORTS = 8  # Up to here, booking is over before a thread would have started.


class Responder:
    def __init__(self, service: Service, peer: str, stateful: bool) -> None:
        self._service, self._peer, self._stateful = service, peer, stateful
        self._reports = Reports(peer, service.defaults)
        self.requests = self.no_paths = self.reports = 0

    @property
    def synchronized(self) -> bool:
        return self._reports.synchronized

    async def answer(self, message: codec.PCReq | codec.PCRpt) -> list[Message]:
        """Whatever it changes is on disk by then. A Close among the answers ends the session."""
        if isinstance(message, codec.PCRpt):
            return await self._take_reports(codec.group_reports(message))
        replies: list[Message] = []
        for task in tasks_in(self._service.sequencer.engine.state.network, message, self._stateful):
            if replies:
                await asyncio.sleep(0)  # One message can hold thousands, and others must not wait.
            if isinstance(task, Task):
                replies += await self._compute(task)
            else:
                replies.append(task)
        return replies

    async def _take_reports(self, reports: list[codec.Report]) -> list[Message]:
        def run(engine: JournaledEngine, now: float) -> list[Message]:
            replies: list[Message] = []
            for report in reports:
                replies += self._reports.take(engine, report, now)
                if replies and isinstance(replies[-1], codec.Close):
                    break
            return replies

        self.reports += len(reports)
        ends_synchronization = any(report.lsp and not report.lsp.plsp_id for report in reports)
        slow = ends_synchronization or len(reports) > _FEW_REPORTS
        return await self._service.sequencer.write_as_of_arrival(run, slow=slow, frees=True)

    async def _compute(self, task: Task) -> list[codec.PCRep]:
        service, sequencer, question = self._service, self._service.sequencer, task.questions[0]
        request, slow = None, False
        if not question.hopeless:
            network = sequencer.engine.state.network
            request = request_for(question, task.diversity, network, service.defaults)
            slow = is_constrained(question) or service.may_take_long(request, sequencer)
        if question.lsp or task.questions[-1].lsp:
            run = partial(self._reserve, task, request)
            return await sequencer.write_as_of_arrival(run, slow=slow, frees=True)

        def read(engine: JournaledEngine) -> list[codec.PCRep]:
            return self._replies(engine, task, self._search(engine, question, request)[1])

        return await sequencer.read(read, slow=slow)

    def _search(
        self, engine: JournaledEngine, question: Question, request: Request | None
    ) -> tuple[Request | None, list[Path]]:
        started = time.perf_counter()
        try:
            return search(engine, question, request) if request else (None, [])
        except (Blocked, InvalidInput):  # Such as a path from a node to itself.
            return None, []
        finally:
            self._service.metrics.compute_seconds.observe(time.perf_counter() - started)

    def _reserve(
        self, task: Task, request: Request | None, engine: JournaledEngine, now: float
    ) -> list[codec.PCRep]:
        """A request for an LSP replaces its reservation, even if it gets no path."""
        ledger, revision = self._reports.ledger(engine, now), engine.revision
        holders = [self._holder(question) for question in task.questions]
        ledger.drop_reservations(id for _, ids in holders for id in ids)
        has_freed = engine.revision > revision
        request, paths = self._search(engine, task.questions[0], request)
        try:
            with ledger.transaction():
                for (name, ids), path in zip(holders, paths, strict=False):
                    if request and ids:
                        ledger.reserve(ids, name, request, path)
        except DoesNotFit:
            paths = []
        if has_freed:
            restoration.retry(engine.state)
        engine.postpone_new_deadlines(self._service.clock() - now)
        return self._replies(engine, task, paths)

    def _holder(self, question: Question) -> tuple[str | None, list[str]]:
        """The name of its LSP if that is known, and the ids that its reservation may have."""
        if not (lsp := question.lsp):
            return None, []
        name = self._reports.name_of(lsp)
        ids = names.nameless_reservation_ids(self._peer, lsp.plsp_id, question.rp.request_id)
        return name, names.reservation_ids(self._peer, name) + ids if name else ids

    def _replies(self, engine: JournaledEngine, task: Task, paths: list[Path]) -> list[codec.PCRep]:
        self.requests += len(task.questions)
        if paths:
            return list(map(partial(path_reply, engine.state.network), task.questions, paths))
        self.no_paths += len(task.questions)
        return list(map(no_path_reply, task.questions))
