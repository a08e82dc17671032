"""How to reach a PCE over PCEP."""

import ssl
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any

from lbag.cli.options.groups import Group, panel
from lbag.errors import InvalidInput
from lbag.pcep.client import Pce

_flag = panel("The PCEP connection")


def _file(help: str) -> Any:
    return _flag(help, exists=True, dir_okay=False, metavar="FILE")


@dataclass(frozen=True)
class Transport:
    tls_ca: Annotated[
        Path | None, _file("Use PCEPS, and trust a PCE whose certificate this authority signed.")
    ] = None
    tls_cert: Annotated[Path | None, _file("This client's certificate, for PCEPS.")] = None
    tls_key: Annotated[Path | None, _file("Its private key, unless that is in the same file.")] = (
        None
    )
    source_address: Annotated[
        str | None,
        _flag(
            "Connect from this address of this machine. A PCE knows a client by it.", metavar="IP"
        ),
    ] = None

    def to(self, where: str, option: str) -> Pce:
        try:
            ip_address(self.source_address or 0)
        except ValueError:
            message = f"{self.source_address!r} is not an IP address"
            raise InvalidInput("--source-address", message) from None
        tls = self._tls()
        try:
            return Pce.at(where, tls, self.source_address)
        except ValueError as error:
            raise InvalidInput(option, str(error)) from None

    def _tls(self) -> ssl.SSLContext | None:
        if self.tls_key and not self.tls_cert:
            raise InvalidInput("--tls-key", "it goes with --tls-cert")
        if not (self.tls_ca or self.tls_cert):
            return None
        try:
            context = ssl.create_default_context(cafile=self.tls_ca)
        except ssl.SSLError:
            raise InvalidInput("--tls-ca", f"{self.tls_ca} has no PEM certificate") from None
        try:
            if self.tls_cert:
                context.load_cert_chain(self.tls_cert, self.tls_key)
        except OSError:
            message = f"{self.tls_cert} is not a PEM certificate, or its key is missing or wrong"
            raise InvalidInput("--tls-cert", message) from None
        return context


TransportFlags = Annotated[Transport, Group(Transport)]
