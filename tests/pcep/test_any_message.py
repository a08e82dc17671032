"""Whatever objects a well-formed message holds, the responder has an answer that can be sent."""

import random
from collections import Counter
from dataclasses import replace

from lbag.pcep import codec
from tests.support.pcep_messages import RandomMessages
from tests.support.responder import lsp, network, request, running


def test_random_objects_in_requests_and_reports_leave_the_books_balanced(db, clock):
    make, outcomes = RandomMessages(random.Random(5)), Counter()
    with running(db, clock, network(["AB", "AC", "CB"])) as pce:
        peer, routes = pce.peer(), [pce.ero((nodes, 0)) for nodes in ("AB", "ACB")]
        for _ in range(240):
            objects = [replace(o, must_process=False) for o in make.some(make.object)]
            objects += make.some(make.object)[:1]
            if make.flag():
                answers = peer.ask(*request("AB", *objects, two_way=make.flag()))
                assert answers
            else:
                named = lsp(make.rng.choice("xy"), remove=make.flag())
                answers = peer.report(named, make.rng.choice(routes), *objects)
            outcomes.update(type(answer) for answer in answers)
            outcomes["booked"] += bool(pce.engine.connections)

    assert min(outcomes[codec.PCRep], outcomes[codec.PCErr], outcomes["booked"]) > 40
