"""Router ids and interface ids, by which PCEP names nodes and links. Nothing connects to them.

A node or link has the address that the document gives it, or else the one that it had before the
document was edited, or else the next in line.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from ipaddress import IPv4Address

from lbag.network.equipment import Bundle, Link, Node
from lbag_client.models import NetworkDocument
from lbag_client.wire.addresses import AddressBook

_ROUTER_IDS = range(int(IPv4Address("10.0.0.1")), int(IPv4Address("10.255.255.255")))
_INTERFACE_IDS = range(1, 2**31)
_SOON = 2**16  # A number that was given up is not handed out within so many others.


class Addresses:
    """From a node or link to its address, and back."""

    def __init__(self, book: AddressBook, nodes: Sequence[Node], links: Collection[Link]) -> None:
        self.book = book
        self._router_ids = [IPv4Address(book.router_ids[node.id]) for node in nodes]
        self._nodes = dict(zip(self._router_ids, nodes, strict=True))
        self._links = {
            (node, book.interface_ids[link.id][node.id]): link
            for link in links
            for node in (link.bundles[0].source, link.bundles[0].target)
        }

    def router_id(self, node: Node) -> IPv4Address:
        return self._router_ids[node.index]

    def node_at(self, address: IPv4Address) -> Node | None:
        return self._nodes.get(address)

    def interface_of(self, bundle: Bundle) -> int:
        """At the end that the signal leaves."""
        return self.book.interface_ids[bundle.link.id][bundle.source.id]

    def link_at(self, address: IPv4Address, interface_id: int) -> Link | None:
        """The link with an end there, whichever way it runs."""
        node = self._nodes.get(address)
        return self._links.get((node, interface_id)) if node else None

    def bundle_at(self, address: IPv4Address, interface_id: int) -> Bundle | None:
        """The direction that leaves by that interface."""
        link, node = self.link_at(address, interface_id), self.node_at(address)
        return next((b for b in link.bundles if b.source is node), None) if link else None


def names_an_address(document: NetworkDocument) -> bool:
    return any(node.router_id for node in document.nodes) or any(
        link.source_interface_id or link.target_interface_id for link in document.links
    )


def carried_over(before: AddressBook, document: NetworkDocument) -> AddressBook | None:
    """The addresses under a new document, or None if that document alone gives the same."""
    book = address_book(document, before)
    return None if book == address_book(document) else book


def address_book(document: NetworkDocument, before: AddressBook | None = None) -> AddressBook:
    before = before or AddressBook(
        router_ids={},
        interface_ids={},
        next_router_id=str(IPv4Address(_ROUTER_IDS[0])),
        next_interface_id=_INTERFACE_IDS[0],
    )
    router_ids, next_router_id = _router_ids(document, before)
    interface_ids, next_interface_id = _interface_ids(document, before)
    return AddressBook.model_construct(
        router_ids=router_ids,
        interface_ids=interface_ids,
        next_router_id=next_router_id,
        next_interface_id=next_interface_id,
    )


def _router_ids(document: NetworkDocument, before: AddressBook) -> tuple[dict[str, str], str]:
    def number(text: str) -> int:
        return int(IPv4Address(text))

    numbers, next_number = _numbered(
        {("", n.id): number(n.router_id) if n.router_id else None for n in document.nodes},
        {("", id): number(text) for id, text in before.router_ids.items()},
        _ROUTER_IDS,
        number(before.next_router_id),
    )
    router_ids = {id: str(IPv4Address(number)) for (_, id), number in numbers.items()}
    return router_ids, str(IPv4Address(next_number))


def _interface_ids(
    document: NetworkDocument, before: AddressBook
) -> tuple[dict[str, dict[str, int]], int]:
    numbers, next_number = _numbered(
        {
            (node, link.id or ""): named
            for link in document.links
            for node, named in (
                (link.source, link.source_interface_id),
                (link.target, link.target_interface_id),
            )
        },
        {
            (node, link): number
            for link, ends in before.interface_ids.items()
            for node, number in ends.items()
        },
        _INTERFACE_IDS,
        before.next_interface_id,
    )
    interface_ids: dict[str, dict[str, int]] = {}
    for (node, link), number in numbers.items():
        interface_ids.setdefault(link, {})[node] = number
    return interface_ids, next_number


def _numbered(
    named: Mapping[tuple[str, str], int | None],
    before: Mapping[tuple[str, str], int],
    pool: range,
    next_number: int,
) -> tuple[dict[tuple[str, str], int], int]:
    """A number for each key, and the next in line. A key is a scope and an id.

    No two keys of one scope get the same number.
    """
    numbers = {key: number for key, number in named.items() if number}
    taken = {(scope, number) for (scope, _), number in numbers.items()}
    for key, number in before.items():
        if key in named and key not in numbers and (key[0], number) not in taken:
            numbers[key] = number
            taken.add((key[0], number))
    given_up = (number for key, number in before.items() if (key[0], number) not in taken)
    place = _place_beyond(given_up, pool, next_number)
    for key in named:
        while key not in numbers:
            number, place = pool[place], (place + 1) % len(pool)
            if (key[0], number) not in taken:
                numbers[key] = number
    return {key: numbers[key] for key in named}, pool[place]


def _place_beyond(given_up: Iterable[int], pool: range, next_number: int) -> int:
    """Where in the pool to go on. A number that a document named can lie ahead of the line."""
    for number in sorted(given_up):
        if next_number <= number < next_number + _SOON:
            next_number = number + 1
    return pool.index(next_number) if next_number in pool else 0
