"""`/v1/batch`"""

from contextlib import nullcontext

from fastapi import Request, Response

from lbag.api.dispatch import new_router, service_of
from lbag.api.problems import documented, problem_of, problem_reply
from lbag.api.replies import json_reply
from lbag.api.routes.connections import CONNECT_ERRORS
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import View
from lbag.errors import LbagError
from lbag.runtime.provisioning import Offers, computed
from lbag.runtime.service import Service
from lbag_client.models import BatchResult, Operation
from lbag_client.wire.changes import BatchRequest

_QUICK_WORK = 5_000  # Operations times bundles: over in some milliseconds, so not worth a thread.

router = new_router("connections")


class _Undone(Exception):
    def __init__(self, index: int, problem: View) -> None:
        detail = f"operations[{index}]: {problem['detail']}"
        self.problem = problem | {"detail": detail, "operation": index}


@router.post(
    "/batch",
    response_model=BatchResult,
    responses=documented(*CONNECT_ERRORS, "not_found"),
)
async def run_batch(request: Request, body: BatchRequest) -> Response:
    """Connect, release and compute in order, with a result for each operation.

    If the batch is `atomic`, the first operation that fails undoes the others. Its error is then
    the reply, with its index in `operation`.
    """
    service = service_of(request)
    offers = Offers(service)

    def run(engine: JournaledEngine, arrived_at: float) -> Response:
        results = []
        try:
            with (
                engine.state.budgets.shared(),
                engine.atomic() if body.atomic else nullcontext(),
            ):
                for index, operation in enumerate(body.operations):
                    result = _apply(engine, operation, offers, arrived_at)
                    if body.atomic and "problem" in result:
                        raise _Undone(index, result["problem"])
                    results.append(result)
        except _Undone as undone:
            offers.forget_the_carried()
            return problem_reply(undone.problem)
        engine.postpone_new_deadlines(service.clock() - arrived_at)
        for result in results:
            if "connection" in result:
                result["connection"] = engine.json_of(result["connection"])
            elif "parts" in result:
                result["parts"] = list(map(engine.json_of, result["parts"]))
        return json_reply({"revision": engine.revision, "results": results})

    reply = await service.sequencer.write_as_of_arrival(
        run, slow=_may_take_long(service, body), frees=True
    )
    offers.count()
    return reply


def _may_take_long(service: Service, batch: BatchRequest) -> bool:
    sequencer = service.sequencer
    return len(batch.operations) * len(sequencer.engine.state.network.bundles) > _QUICK_WORK or any(
        op.compute
        or op.connect_in_parts
        or (op.connect and service.may_take_long(op.connect, sequencer))
        for op in batch.operations
    )


def _apply(engine: JournaledEngine, operation: Operation, offers: Offers, now: float) -> View:
    try:
        if operation.connect:
            is_new, connection = offers.connect(engine, operation.connect, now)
            return {"status": 201 if is_new else 200, "connection": connection}
        if operation.connect_in_parts:
            is_new, parts = offers.connect_in_parts(engine, operation.connect_in_parts, now)
            return {"status": 201 if is_new else 200, "parts": parts}
        if operation.compute:
            return {"status": 200, "computed": computed(offers.service, engine, operation.compute)}
        assert operation.release, "validation requires one of the four"
        engine.release(operation.release, now=now)
    except LbagError as error:
        problem = problem_of(error)
        return {"status": problem["status"], "problem": problem}
    return {"status": 204}
