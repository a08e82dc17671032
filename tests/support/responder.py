"""A peer that talks to the responder with no socket between, and what it says."""

import asyncio
from contextlib import contextmanager
from ipaddress import IPv4Address
from itertools import pairwise

import httpx

from lbag import NetworkDocument
from lbag.api.app import create_app
from lbag.pcep import codec
from lbag.pcep.responder import Responder
from lbag.runtime import roles
from lbag.runtime.service import Service
from lbag.store.store import Store
from tests.support.networks import document
from tests.support.oracle import audit_engine

FIXED = {"grid": {"spacing_ghz": 100, "first_frequency_thz": 193.1}, "unit_gbps": 2.5}
GROOMED = codec.InterLayer(True, True, True)
END_OF_SYNC = codec.PCRpt((codec.Lsp(0), codec.ExplicitRoute()))


def network(links, more=FIXED, **equipment):
    """Nodes A, B, C and so on are 10.0.0.1, .2, .3. Wavelength n has the label n."""
    return NetworkDocument.model_validate(document(links, **equipment) | more)


def address(node):
    return IPv4Address("10.0.0.1") + ord(node) - ord("A")


def gbps(rate):
    return codec.Bandwidth(rate * 1e9 / 8)


def request(ends, *objects, id=1, two_way=False):
    return codec.RequestParameters(id, two_way), codec.EndPoints(*map(address, ends)), *objects


def lsp(name, plsp_id=1, lsp_id=1, state=codec.OperationalState.UP, **flags):
    """An `lsp_id` of None gives the identifiers that stand for all its paths."""
    ends = [IPv4Address(0 if lsp_id is None else 1)] * 2
    tlvs = [codec.Ipv4LspIdentifiers(ends[0], lsp_id or 0, 0, 0, ends[1])]
    if name:
        tlvs.append(codec.SymbolicName(name if isinstance(name, bytes) else name.encode()))
    return codec.Lsp(plsp_id, operational=state, tlvs=tuple(tlvs), **flags)


def errors(messages):
    return [(e.type, e.value) for message in messages for e in message.all(codec.ErrorObject)]


class Peer:
    def __init__(self, pce, address, stateful):
        self._pce, self.responder = pce, Responder(pce.service, address, stateful)

    def send(self, message):
        """Both ways as bytes. After each, the books must balance."""
        answers = self._pce.run(self.responder.answer(codec.decode(codec.encode(message))))
        if self._pce.audited:
            audit_engine(self._pce.engine, imported=True)
        return [codec.decode(codec.encode(answer)) for answer in answers]

    def ask(self, *objects):
        return self.send(codec.PCReq(objects))

    def route(self, ends, *objects, **options):
        """The ERO, or None."""
        [reply] = self.ask(*request(ends, *objects, **options))
        assert isinstance(reply, codec.PCRep), errors([reply])
        return reply.first(codec.ExplicitRoute)

    def report(self, *objects):
        return self.send(codec.PCRpt(objects))

    def synchronize(self, *reports):
        answers = [answer for objects in reports for answer in self.report(*objects)]
        return answers + self.send(END_OF_SYNC)


class Pce:
    def __init__(self, service, run, http, audited):
        self.service, self.run, self._http, self.audited = service, run, http, audited

    @property
    def engine(self):
        return self.service.sequencer.engine

    def rest(self, method, path, **body):
        return self.run(self._http.request(method, path, json=body or None))

    def peer(self, address="192.0.2.1", stateful=True, synchronized=True):
        peer = Peer(self, address, stateful)
        if stateful and synchronized:
            assert peer.synchronize() == []
        return peer

    def ero(self, *lightpaths, two_way=False):
        """From lightpaths like ("ABC", 0): their nodes and the label on each link."""
        links = self.rest("GET", "/links").json()["items"]
        interfaces = {
            (link[near], link[far]): link[f"{near}_interface_id"]
            for link in links
            for near, far in (("source", "target"), ("target", "source"))
        }
        hops = []
        for nodes, label in lightpaths:
            label = codec.FixedGridLabel(100, label) if isinstance(label, int) else label
            for ends in pairwise(nodes):
                hops.append(codec.UnnumberedInterface(address(ends[0]), interfaces[ends]))
                hops += [codec.LabelSubobject(label, up) for up in (False, True)[: 1 + two_way]]
            hops.append(codec.Ipv4Prefix(address(nodes[-1])))
        return codec.ExplicitRoute(tuple(hops))

    def booked(self):
        """For each connection: its state, and its lightpaths like "ABC0"."""
        return {
            id: (
                c.state,
                *(
                    s.source + "".join(hop.target for hop in s.hops) + str(s.hops[0].wavelength)
                    for s in c.path.both_ways
                ),
            )
            for id, c in self.engine.connections.items()
        }


@contextmanager
def running(db, clock, document=None, audited=True):
    service = Service(clock=clock)
    with Store(str(db)) as store, asyncio.Runner() as runner:
        role = roles.active(service, roles.open_sequencer(service, store, document))
        transport = httpx.ASGITransport(create_app(service, role))
        http = httpx.AsyncClient(transport=transport, base_url="http://pce/v1")
        runner.run(role.__aenter__())
        try:
            yield Pce(service, runner.run, http, audited)
        finally:
            runner.run(role.__aexit__(None, None, None))
