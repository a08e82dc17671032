"""What PCEP calls nodes and links: router ids, and unnumbered interfaces (RFC 3477)."""

from ipaddress import IPv4Address
from typing import Annotated

from pydantic import AfterValidator, Field

from lbag_client.wire.base import Reply

MAX_INTERFACE_ID = 2**32 - 1


def _check_router_id(text: str) -> str:
    try:
        if int(IPv4Address(text)):
            return text
    except ValueError:
        pass
    raise ValueError("a router id is an IPv4 address such as 192.0.2.1, other than 0.0.0.0")


RouterId = Annotated[str, Field(examples=["192.0.2.1"]), AfterValidator(_check_router_id)]
InterfaceId = Annotated[int, Field(ge=1, le=MAX_INTERFACE_ID)]


class AddressBook(Reply):
    """The address of every node and link, and where the numbering of new ones goes on."""

    router_ids: dict[str, RouterId]
    """By node."""
    interface_ids: dict[str, dict[str, InterfaceId]]
    """By link, and then by the node at each end."""
    next_router_id: RouterId
    next_interface_id: InterfaceId
