"""A PCReq as things to compute: single requests, and diverse pairs (RFC 5440, section 7.13)."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from lbag.network.network import Network
from lbag.pcep import codec
from lbag.pcep.codec import ErrorCode, PCErr
from lbag.pcep.paths.question import Question, Refused, diversity_of, ignore, read_question
from lbag_client.models import Diversity


class Task(NamedTuple):
    questions: list[Question]
    diversity: Diversity | None = None


def tasks_in(network: Network, message: codec.PCReq, stateful: bool) -> Iterator[Task | PCErr]:
    """Every request is in one task, or is named by one error."""
    sets, requests = codec.group_requests(message)
    if sets:
        yield from _with_sets(network, sets, [_read(network, r, stateful) for r in requests])
        return
    for request in requests:
        read = _read(network, request, stateful)
        yield Task([read]) if isinstance(read, Question) else read


def _read(network: Network, request: codec.Request, stateful: bool) -> Question | PCErr:
    try:
        return read_question(network, request, stateful)
    except Refused as refused:
        return PCErr.of(refused.code, request.rp)


def _with_sets(
    network: Network,
    sets: list[codec.RequestSet],
    read: list[Question | PCErr],
) -> Iterator[Task | PCErr]:
    yield from (error for error in read if isinstance(error, PCErr))
    questions = [question for question in read if isinstance(question, Question)]
    by_id = {question.rp.request_id: question for question in questions}
    sets_of = Counter(number for each in sets for number in set(each.svec.request_ids))
    settled: set[int] = set()
    for each in sets:
        numbers = list(dict.fromkeys(each.svec.request_ids))
        members = [by_id[number] for number in numbers if number in by_id]
        missing = [number for number in numbers if number not in by_id]
        is_entangled = any(sets_of[number] > 1 for number in numbers)
        if outcome := _outcome(network, each, members, missing, is_entangled):
            settled |= set(map(id, members))
            yield outcome
    yield from (Task([question]) for question in questions if id(question) not in settled)


def _outcome(
    network: Network,
    request_set: codec.RequestSet,
    members: list[Question],
    missing: list[int],
    is_entangled: bool,
) -> Task | PCErr | None:
    """None if the SVEC is ignored, and its requests are computed one by one."""
    svec, rps = request_set.svec, [member.rp for member in members]
    if missing:
        code = ErrorCode.SYNCHRONIZED_REQUEST_MISSING
        return PCErr.of(codec.ErrorObject.of(code, *map(codec.RequestMissing, missing[:100])), *rps)
    diversity = diversity_of(svec, network)
    is_a_pair = len(members) == 2 and members[0] == members[1] and not is_entangled
    try:
        for member in members[:1]:
            for item in request_set.objects:
                ignore(member, item, codec.refusal(item))
            if diversity and is_a_pair:
                return Task(members, diversity)
            ignore(member, svec, ErrorCode.UNSUPPORTED_PARAMETER)
    except Refused as refused:
        return PCErr.of(refused.code, *rps)
    return None
