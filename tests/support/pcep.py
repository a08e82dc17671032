"""A PCEP server in a thread, and a small blocking peer that has no state machine of its own."""

import re
import socket
import struct
import time
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import IPv4Address

import httpx
from prometheus_client.parser import text_string_to_metric_families

from lbag.formats.networks.equipment import Equipment
from lbag.formats.networks.loading import read_network
from lbag.formats.reading import Reading
from lbag.pcep import codec
from lbag.pcep.server import PcepServer
from lbag.runtime.service import Service
from lbag_client import Client
from tests.support.servers import serving_with

END_OF_SYNC = codec.PCRpt((codec.Lsp(0), codec.ExplicitRoute()))


def with_grid(name="nsf", grid="100ghz"):
    return read_network(name, Equipment(grid=grid), Reading()).document


@dataclass
class Pce:
    url: str
    port: int
    service: Service

    def sessions(self):
        with Client(self.url) as client:
            return client.pcep_sessions()

    def metric(self, name, **labels):
        """`name` is what follows `lbag_pcep_`."""
        families = text_string_to_metric_families(httpx.get(f"{self.url}/metrics").text)
        wanted = f"lbag_pcep_{name}", labels
        [value] = (s.value for f in families for s in f.samples if (s.name, s.labels) == wanted)
        return value


@contextmanager
def serving_pcep(db, network=None, clock=time.time, **options):
    """REST and PCEP, on `nsf` with a grid unless there is a `network`. Yields a `Pce`."""
    service = Service(clock=clock)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        service.pcep = PcepServer(service, listener, **options)
        with serving_with(service, db, network or with_grid()) as url:
            yield Pce(url, listener.getsockname()[1], service)


def pcep_port(process):
    """Of a `server_process`."""
    return int(re.search(r"PCEP on \S+:(\d+)", process.greeting)[1])


def path_request(*request_ids, source="10.0.0.1", destination="10.0.0.2"):
    ends = codec.EndPoints(IPv4Address(source), IPv4Address(destination))
    return codec.PCReq(tuple(x for id in request_ids for x in (codec.RequestParameters(id), ends)))


def report(name, route, plsp_id=1):
    """That the LSP is up on this route."""
    anywhere = IPv4Address("10.0.0.1")
    tlvs = codec.Ipv4LspIdentifiers(anywhere, 1, 0, 0, anywhere), codec.SymbolicName(name.encode())
    lsp = codec.Lsp(plsp_id, operational=codec.OperationalState.UP, tlvs=tlvs)
    return codec.PCRpt((lsp, route))


def gist(messages):
    """Each reply's request id, each error's type and value, and each Close's reason."""

    def of(message):
        if error := message.first(codec.ErrorObject):
            return error.type, error.value
        if close := message.first(codec.CloseObject):
            return f"Close {close.reason}"
        rp = message.first(codec.RequestParameters)
        return rp.request_id if rp else type(message).__name__

    return list(map(of, messages))


class Peer:
    """Connects at once. Each `address` in 127.0.0.0/8 is another peer to the server."""

    def __init__(self, port, address="127.0.0.1", *, receive_buffer=None):
        self.socket = socket.socket()
        self.socket.settimeout(30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if receive_buffer:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, receive_buffer)
        self.socket.bind((address, 0))
        self.socket.connect(("127.0.0.1", port))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def start_tls(self, context):
        self.send(codec.StartTls())
        assert self.receive() == codec.StartTls()
        self.socket = context.wrap_socket(self.socket, server_hostname="127.0.0.1")
        return self

    def open(self, *, stateful=False, keepalive=30, dead_timer=120):
        tlvs = (codec.StatefulCapability(),) * stateful
        self.send(codec.Open((codec.OpenObject(keepalive, dead_timer, 1, tlvs),)))
        greeting = [self.receive(keepalives=True) for _ in range(2)]
        assert list(map(type, greeting)) == [codec.Open, codec.Keepalive], greeting
        self.send(codec.Keepalive())
        return self

    def send(self, *messages):
        """Messages, or bytes, in one write."""
        self.socket.sendall(
            b"".join(m if isinstance(m, bytes) else codec.encode(m) for m in messages)
        )

    def receive(self, *, keepalives=False):
        """The next message, or None once the server has closed the connection."""
        while header := self._read(4):
            message = codec.decode(header + self._read(struct.unpack("!2xH", header)[0] - 4))
            if keepalives or not isinstance(message, codec.Keepalive):
                return message
        return None

    def ask(self, message):
        self.send(message)
        return self.receive()

    def rest(self):
        """All but keepalives, until the server closes the connection."""
        return list(iter(self.receive, None))

    def _read(self, count):
        data = b""
        while len(data) < count and (more := self.socket.recv(count - len(data))):
            data += more
        return data
