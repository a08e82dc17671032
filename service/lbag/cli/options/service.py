"""Which service to talk to."""

from dataclasses import dataclass
from typing import Annotated

from typer import Option

from lbag.cli.options.common import comma_separated
from lbag.cli.options.groups import Group
from lbag_client import Client
from lbag_client.defaults import DEFAULT_TIMEOUT, DEFAULT_URL

RETRIES_FOR_A_RESTART = 80  # About a minute.
_LONG_TIMEOUT = 300.0


@dataclass(frozen=True)
class Address:
    urls: list[str]
    token: str | None

    def client(self, timeout: float = DEFAULT_TIMEOUT, retries: int | None = None) -> Client:
        return Client(self.urls, token=self.token, timeout=timeout, retries=retries)

    def patient_client(self, *, repeatable: bool) -> Client:
        """For a call that may take minutes. If it can go on to a standby, its retries wait."""
        return self.client(DEFAULT_TIMEOUT if repeatable and self.urls[1:] else _LONG_TIMEOUT)


def _address(
    url: Annotated[
        str,
        Option(envvar="LBAG_URL", help="Where the service is. For several instances, use commas."),
    ] = DEFAULT_URL,
    token: Annotated[
        str | None, Option(envvar="LBAG_TOKEN", help="The bearer token, if the service needs one.")
    ] = None,
) -> Address:
    return Address(comma_separated(str, url, "--url"), token)


ServiceFlags = Annotated[Address, Group(_address)]
