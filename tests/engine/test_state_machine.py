"""Whatever is done in whatever order, nothing is used twice and nothing leaks."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import partial
from math import inf
from random import Random
from tempfile import TemporaryDirectory

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import lbag
from lbag import (
    CGSP,
    LPH,
    LR,
    LVH,
    SP,
    Constraints,
    Engine,
    Exact,
    Layered,
    NetworkDocument,
    Overlay,
)
from lbag.engine.journaled import JournaledEngine
from lbag.engine.records.views import describe_link, describe_node, describe_outcomes
from lbag.store.rows import Delta
from lbag.store.store import Store
from tests.support.networks import (
    document,
    flex_network,
    noisy_network,
    random_network,
    random_request,
    risky_network,
)
from tests.support.oracle import as_json, audit_engine, ways
from tests.support.servers import new_state

randoms = st.integers(0, 10**6).map(Random)
options = st.fixed_dictionaries(
    {
        "policy": st.sampled_from([SP(), LPH(), LVH(), LR(0.1), lbag.Adaptive()]),
        "algorithm": st.sampled_from([Exact(), CGSP(2), Layered(), Overlay()]),
        "assignment": st.sampled_from(
            ["first-fit", "random", "most-used", "least-used", "least-loss"]
        ),
        "duration_seconds": st.none() | st.integers(1, 5),
        "hold_seconds": st.none() | st.integers(1, 3),
    }
)
requirements = st.fixed_dictionaries(
    {
        "protection": st.sampled_from(["none", "dedicated"]),
        "diversity": st.sampled_from(["link", "node", "srlg"]),
        "bidirectional": st.booleans(),
        "grooming": st.sampled_from([True, True, False]),
        "restoration_priority": st.integers(0, 7),
        "hold_seconds": st.sampled_from([None, None, 2]),
        "pinned": st.booleans(),
        "labels": st.sampled_from([None, {"customer": "Å"}]),
        "constraints": st.sampled_from([None, Constraints(max_length_km=6, max_lightpaths=2)]),
    }
)

# The random networks seldom have room for a backup.
ROOMY_RING = NetworkDocument.model_validate(
    document(
        [(ends, {"length_km": 1}) for ends in ("AB", "BC", "CD", "DA", "AC")],
        wavelengths=3,
        transceivers=6,
    )
)


def link_state(engine):
    network = engine._state.network
    nodes = [describe_node(network, node) for node in network.nodes]
    links = [describe_link(network, link) for link in network.links.values()]
    addresses = ("router_id", "source_interface_id", "target_interface_id")  # These outlast edits.
    return [{k: v for k, v in view.items() if k not in addresses} for view in nodes + links]


def pinned_lightpaths(state):
    """For each pinned connection, those of its path and those of its backup, in either order."""
    return {
        c["id"]: {
            tuple(s["lightpath"] for way in ways(c[which]) for s in way["segments"])
            for which in ("path", "backup")
        }
        for c in state["connections"]
        if c["pinned"]
    }


def held_on(link, state):
    """Its lightpaths, and each rider of each."""
    over_it = [lp for lp in state["lightpaths"] if link in (hop["link"] for hop in lp["hops"])]
    return {(lp["id"], rider) for lp in over_it for rider in (None, *lp["connections"])}


class Abort(Exception):
    pass


class Pce(RuleBasedStateMachine):
    @initialize(random=randoms)
    def start(self, random):
        carries_traffic = random.random() < 0.5
        network = random.choice(
            [
                *[ROOMY_RING] * (4 * carries_traffic),
                random_network(random, most_nodes=5),
                risky_network(random),
                flex_network(random, duplex=random.random() < 0.7),
                noisy_network(random, duplex=True),
            ]
        )
        self.folder = TemporaryDirectory()
        self.store = Store(f"{self.folder.name}/lbag.db")
        self.store.create(state := new_state(network))
        self.engine = JournaledEngine.on(state)
        self.last_seen = as_json(self.engine)
        self.now = 0
        self.deadlines = {}  # The model: each live connection, and when its duration and hold end.
        self.quotes = []
        self.marks = {}  # And each one's labels, and whether it is pinned.
        self.permanent = set()
        if carries_traffic:
            for protection in ("dedicated", "none"):
                self.connect(random, {"pinned": True, "protection": protection}, 1)
                self.light(random)

    def _request(self, random, options):
        request = random_request(random, self.engine, **options)
        is_the_papers = not self.engine.state.network.beyond_the_paper
        return request if is_the_papers else replace(request, algorithm=Exact())

    def _connect(self, request, **given):
        with suppress(lbag.Blocked, lbag.StalePath):
            id = self.engine.connect(request, now=self.now, **given).id
            assert id not in self.deadlines
            times = request.duration_seconds, request.hold_seconds
            self.deadlines[id] = [self.now + (seconds or inf) for seconds in times]
            self.marks[id] = request.labels or {}, request.pinned

    @rule(random=randoms, options=options | requirements, times=st.integers(1, 6))
    def connect(self, random, options, times):
        for _ in range(times):
            self._connect(self._request(random, options))

    @rule(random=randoms, down=st.booleans(), of_a_node=st.sampled_from([False, False, True]))
    def fail_or_repair(self, random, down, of_a_node):
        engine = self.engine
        elements = engine.nodes if of_a_node else engine.links
        id = random.choice([id for id in elements if elements[id].down != down] or list(elements))
        set_status = engine.set_node_status if of_a_node else engine.set_link_status
        self._react(partial(set_status, id, "down" if down else "up"))

    @rule(random=randoms, status=st.sampled_from(["down", "up", "up"]))
    def set_an_outage(self, random, status):
        engine, groups = self.engine, sorted(self.engine.state.network.links_in)
        named = {
            "links": random.choices(list(engine.links), k=random.randint(1, 3)),
            "nodes": random.sample(list(engine.nodes), random.random() < 0.3),
            "srlgs": random.sample(groups, bool(groups) and random.random() < 0.5),
        }
        self._react(partial(engine.set_outage, status, **named))
        for link in engine.links.values():
            if link.id in named["links"] or set(link.srlgs) & set(named["srlgs"]):
                assert link.down == (status == "down")

    @precondition(lambda self: self.engine.lightpaths)
    @rule(random=randoms, repair=st.booleans())
    def cut_what_cannot_move_and_restart(self, random, repair):
        engine = self.engine
        held = [lp for c in engine.connections.values() if c.pinned for lp in c.lightpaths]
        held += [lp for lp in engine.lightpaths.values() if lp.permanent or not held]
        link = random.choice(random.choice(held).hops).link
        self._react(partial(engine.set_link_status, link, "down"))
        self.store_the_changes(restart=True)
        if repair:
            self._react(partial(self.engine.set_link_status, link, "up"))

    @rule(random=randoms)
    def begin_or_end_maintenance(self, random):
        link = random.choice(list(self.engine.links.values()))
        self._react(partial(self.engine.set_maintenance, link.id, not link.maintenance))

    @precondition(lambda self: self.deadlines)
    @rule(random=randoms, pinned=st.none() | st.booleans(), label=st.sampled_from(["x", None]))
    def update(self, random, pinned, label):
        id = random.choice(sorted(self.deadlines))
        connection, (labels, was_pinned) = self.engine.connections[id], self.marks[id]
        update = partial(self.engine.update_connection, id, labels={"a": label}, pinned=pinned)
        if pinned and (connection.path is None or connection.pending_path):
            with pytest.raises(lbag.CannotPin):
                update()
            return
        update()
        labels = {key: value for key, value in (labels | {"a": label}).items() if value}
        self.marks[id] = labels, was_pinned if pinned is None else pinned

    @rule(random=randoms)
    def light(self, random):
        with suppress(lbag.Blocked):
            self.permanent.add(self.engine.light(random_request(random, self.engine)).id)

    @precondition(lambda self: self.permanent)
    @rule(random=randoms)
    def put_out(self, random):
        id = random.choice(sorted(self.permanent))
        if any(
            self.engine.lightpaths[id] in c.lightpaths for c in self.engine.connections.values()
        ):
            with pytest.raises(lbag.LightpathInUse):
                self.engine.put_out(id)
            return
        self.engine.put_out(id)
        self.permanent.remove(id)

    def _react(self, change):
        engine = self.engine
        before, paths = as_json(engine), {id: c.path for id, c in engine.connections.items()}
        foreseen = change(dry_run=True)
        assert as_json(engine) == before

        reaction = change()

        assert describe_outcomes(reaction.outcomes) == describe_outcomes(foreseen.outcomes)
        assert engine.revision - before["revision"] <= 1
        for id, path in paths.items():
            if path and not any(bundle.down for bundle in path.bundles):
                assert engine.connections[id].path is path

    @rule(random=randoms, hold=st.none() | st.integers(1, 2), drain=st.booleans())
    def reoptimize(self, random, hold, drain):
        engine, before = self.engine, as_json(self.engine)
        links = random.sample(list(engine.links), drain)
        run = partial(
            engine.reoptimize, max_moves=3, drain_links=links, hold_seconds=hold, now=self.now
        )
        foreseen = run(dry_run=True)
        assert as_json(engine) == before

        result = run()

        assert describe_outcomes(result.moves) == describe_outcomes(foreseen.moves)
        assert len(result.moves) <= 3
        mends = any(
            c["request"]["protection"] != "none" and not c["backup"] for c in before["connections"]
        )
        rescues = any(lightpath.get("below_margin") for lightpath in before["lightpaths"])
        assert drain or mends or rescues or result.freed_lightpaths >= 0
        assert all(engine.connections[c["id"]].path for c in before["connections"] if c["path"])

    @rule(random=randoms, options=options | requirements)
    def compute(self, random, options):
        request = self._request(random, options)
        with suppress(lbag.Blocked):
            self.quotes.append((request, self.engine.compute(request)))

    @precondition(lambda self: self.quotes)
    @rule(random=randoms)
    def commit_an_old_path(self, random):
        request, path = random.choice(self.quotes)
        self._connect(request, path=path)

    @precondition(lambda self: self.deadlines)
    @rule(random=randoms)
    def release(self, random):
        id = random.choice(sorted(self.deadlines))
        self.engine.release(id, now=self.now)
        del self.deadlines[id]

    @precondition(lambda self: self.deadlines)
    @rule(random=randoms)
    def confirm(self, random):
        id = random.choice(sorted(self.deadlines))
        if any(s.lightpath.below_margin for s in self.engine.connections[id].unconfirmed):
            with pytest.raises(lbag.StalePath):
                self.engine.confirm(id)
            return
        assert self.engine.confirm(id).state in ("active", "down")
        self.deadlines[id] = [self.deadlines[id][0], inf]

    @rule()
    def a_second_passes(self):
        self.now += 1
        self.engine.expire(self.now)
        self.deadlines = {id: at for id, at in self.deadlines.items() if min(at) > self.now}

    @rule(random=randoms)
    def replace_the_network(self, random):
        network = self.engine.network
        random.shuffle(network.links)
        random.choice(network.links).fibers = random.randint(1, 2)
        random.choice(network.links).reserved_wavelengths = [0][: random.randint(0, 1)]
        random.choice(network.nodes).transmitters = random.randint(0, 4)
        if quality := random.choice(network.links).quality:
            quality.gsnr_db -= 3
        network.capacity = random.randint(4, 6)
        with suppress(lbag.NetworkInUse):
            self.engine.replace_network(network)

    @rule(random=randoms, options=options)
    def undo_a_batch(self, random, options):
        before, model = as_json(self.engine), deepcopy((self.deadlines, self.marks, self.permanent))
        with suppress(Abort), self.engine.atomic():
            for _ in range(3):
                self.connect(random, options, 2)
                if self.deadlines:
                    self.confirm(random)
                    self.update(random, random.random() < 0.5, "y")
                    self.release(random)
                self.engine.set_link_status(
                    random.choice(list(self.engine.links)), random.choice(["up", "down"])
                )
                self.light(random)
                if self.permanent:
                    self.put_out(random)
                self.engine.set_maintenance(
                    random.choice(list(self.engine.links)), random.random() < 0.5
                )
                self.engine.reoptimize(hold_seconds=random.choice([None, 1]), now=self.now)
                if random.random() < 0.2:
                    self.replace_the_network(random)
            raise Abort
        self.deadlines, self.marks, self.permanent = model
        assert as_json(self.engine) == before

    @rule(restart=st.booleans())
    def store_the_changes(self, restart):
        delta = Delta()
        delta.add(self.engine.take_changes(), self.engine.state)
        self.store.write(delta)
        stored = JournaledEngine.on(self.store.load())
        assert as_json(stored) == as_json(self.engine)
        if restart:
            self.engine = stored

    @rule()
    def restore_a_snapshot(self):
        assert as_json(Engine.from_snapshot(self.engine.snapshot())) == as_json(self.engine)

    @invariant()
    def the_books_balance(self):
        audit_engine(self.engine)
        states = {
            id: "active" if hold == inf else "reserved" for id, (_, hold) in self.deadlines.items()
        }
        connections = self.engine.connections
        assert connections.keys() == states.keys()
        assert all(
            connection.state in (states[id], "down") for id, connection in connections.items()
        )
        assert all((c.labels, c.pinned) == self.marks[id] for id, c in connections.items())
        assert {id for id, lp in self.engine.lightpaths.items() if lp.permanent} == self.permanent

    @invariant()
    def what_is_pinned_stays_and_maintenance_gains_nothing(self):
        state, before = as_json(self.engine), self.last_seen
        self.last_seen = state
        was, now = pinned_lightpaths(before), pinned_lightpaths(state)
        assert all(was[id] == now[id] for id in was.keys() & now.keys())
        for link in set(before.get("maintenance_links", ())) & {
            *state.get("maintenance_links", ())
        }:
            assert held_on(link, state) <= held_on(link, before)

    @invariant()
    def nothing_waits_for_a_path_that_there_is(self):
        for connection in self.engine.connections.values():
            if connection.path is None:
                with pytest.raises(lbag.Blocked):
                    self.engine.compute(
                        replace(connection.request, algorithm=Exact(), protection="none")
                    )

    def teardown(self):
        if not hasattr(self, "engine"):
            return
        with self.folder, self.store:
            for id in list(self.engine.connections):
                self.engine.release(id)
            for id in self.permanent:
                self.engine.put_out(id)
            for id in self.engine.links:
                self.engine.set_maintenance(id, False)
                self.engine.set_link_status(id, "up")
            for id in self.engine.nodes:
                self.engine.set_node_status(id, "up")
            assert link_state(self.engine) == link_state(Engine(self.engine.network))
            assert not self.engine.lightpaths
            audit_engine(self.engine)
            assert not any(self.engine.state.network.wavelength_use)


TestPce = Pce.TestCase
TestPce.settings = settings(max_examples=140, stateful_step_count=50)
