"""Whether `lbag serve` speaks PCEP, and with whom."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from lbag.cli.options.groups import Group, panel
from lbag.errors import InvalidInput

if TYPE_CHECKING:
    from ssl import SSLContext

    from lbag.api.server import Listening
    from lbag.runtime.service import Service

_flag = panel("PCEP")


@dataclass(frozen=True)
class PcepListening:
    port: int | None
    peers: list[IPv4Network | IPv6Network]
    ca: Path | None

    @contextmanager
    def added_to(self, service: "Service", http: "Listening") -> Iterator[None]:
        """If there is a port, the service has a PCEP server on the same host as its REST API."""
        if self.port is None:
            yield
            return
        from lbag.pcep.server import PcepServer
        from lbag.runtime.listening import bound_socket

        tls = _requiring_certificates(self.ca, http) if self.ca else None
        unguarded = InvalidInput(
            "--pcep-peer",
            f"PCEP has no tokens, so anyone who can reach {http.host} could book circuits; "
            "say which addresses may connect, like --pcep-peer 192.0.2.0/24",
        )
        with bound_socket(http.host, self.port, None if self.peers else unguarded) as listener:
            listener.listen()
            service.pcep = PcepServer(service, listener, self.peers, tls)
            yield


def _requiring_certificates(ca: Path, http: "Listening") -> "SSLContext":
    import ssl

    from lbag.runtime.listening import tls_context

    if http.tls_cert is None:
        raise InvalidInput("--pcep-ca", "it needs --tls-cert, for the service's own certificate")
    context = tls_context(http.tls_cert, http.tls_key)
    context.verify_mode = ssl.CERT_REQUIRED
    try:
        context.load_verify_locations(ca)
    except OSError as error:
        cause = "not a PEM certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InvalidInput("--pcep-ca", str(cause)) from None
    return context


def _network(text: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(text)
    except ValueError:
        fault = f"{text!r} is not an address, or a network like 192.0.2.0/24 with no host bits set"
        raise InvalidInput("--pcep-peer", fault) from None


def _listening(
    pcep_port: Annotated[
        int | None,
        _flag(
            "Speak PCEP too, on this port of --host. The standard is 4189; 0 takes any free one.",
            min=0,
            max=65535,
            show_default="off",
        ),
    ] = None,
    pcep_peer: Annotated[
        list[str] | None,
        _flag(
            "An address or network that may connect. Repeat it for more. Required beyond loopback.",
            metavar="CIDR",
        ),
    ] = None,
    pcep_ca: Annotated[
        Path | None,
        _flag(
            "Require TLS (PCEPS), and a client certificate signed by a CA in this PEM file. "
            "The service shows --tls-cert.",
            metavar="FILE",
        ),
    ] = None,
) -> PcepListening:
    if pcep_port is None and (pcep_peer or pcep_ca):
        raise InvalidInput("--pcep-peer" if pcep_peer else "--pcep-ca", "it needs --pcep-port")
    return PcepListening(pcep_port, list(map(_network, pcep_peer or ())), pcep_ca)


PcepFlags = Annotated[PcepListening, Group(_listening)]
