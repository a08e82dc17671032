"""The socket and the certificate that a front end listens with."""

import socket
import ssl
from ipaddress import ip_address
from pathlib import Path

from lbag.errors import InvalidInput


def bound_socket(host: str, port: int, beyond_loopback: InvalidInput | None) -> socket.socket:
    """`beyond_loopback`, if there is one, is raised for a host that other machines can reach."""
    listener = None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        if beyond_loopback and not ip_address(address[0]).is_loopback:
            raise beyond_loopback
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        cause = getattr(error, "strerror", None) or error
        raise InvalidInput("", f"cannot listen on {host} port {port}: {cause}") from None
    return listener


def address_of(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def tls_context(cert: Path, key: Path | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(cert, key, password="")
    except OSError as error:
        cause = (
            "not a PEM certificate with its unencrypted key"
            if isinstance(error, ssl.SSLError)
            else error.strerror
        )
        raise InvalidInput("--tls-cert and --tls-key", str(cause)) from None
    return context
