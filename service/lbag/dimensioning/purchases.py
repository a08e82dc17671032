"""How many transceivers a node lacks, and the paths that lack the fewest."""

from collections import Counter

from lbag.dimensioning.rehearsal import Additions, Rehearsal
from lbag.grooming.policies import LPH, Policy
from lbag.network.equipment import Bundle, Node
from lbag.network.lightpath import Lightpath
from lbag.network.modes import Mode
from lbag_client.models import NetworkDocument, NodeSpec

# Against 1 for a slot on a link. Spectrum counts for something, since it blocks later demands.
_BOUGHT = 1000
_SPARE = 10


def in_use(node: Node) -> tuple[int, int]:
    """Its transmitters, and its receivers."""
    return node.transmitters - node.free_transmitters, node.receivers - node.free_receivers


def _lacking(installed: NodeSpec, transmitters: int, receivers: int) -> int:
    return max(0, transmitters - installed.transmitters, receivers - installed.receivers)


def lit_beyond(installed: NetworkDocument, rehearsal: Rehearsal) -> Additions:
    """The transceivers that a rehearsal uses, and this network does not have."""
    nodes = zip(installed.nodes, rehearsal.state.network.nodes, strict=True)
    return +Counter({node.id: _lacking(spec, *in_use(node)) for spec, node in nodes})


def idle_additions(rehearsal: Rehearsal) -> Additions:
    return rehearsal.additions - lit_beyond(rehearsal.forecast.network, rehearsal)


def needed_by(demands: list[int], rehearsal: Rehearsal) -> Additions:
    """What more it would take to go on with those of the demands that transceivers can help."""
    if not demands:
        return Counter()
    installed, lent = rehearsal.state.network.document, rehearsal.with_plenty()
    policy = _FewestBought(installed)
    for index in demands:
        lent.offer(index, policy)
    return lit_beyond(installed, lent)


class _FewestBought(Policy):
    """For a network with plenty of transceivers, of which only those `installed` are paid for."""

    def __init__(self, installed: NetworkDocument) -> None:
        self._installed, self._duplex = installed.nodes, installed.duplex

    def wavelength(self, bundle: Bundle) -> float:
        return 1

    def transmitter(self, node: Node) -> float:
        return self._price(node, 1, self._duplex)

    def receiver(self, node: Node) -> float:
        return self._price(node, self._duplex, 1)

    def transceiver_mode(self, node: Node, mode: Mode) -> float:
        """A fast mode leaves room for later demands. That never outweighs one more purchase."""
        return (1 - mode.share_of_fastest) * _BOUGHT / 4

    def lightpath(self, lightpath: Lightpath) -> float:
        return len(lightpath.hops) * lightpath.mode.width

    def lower_bound(self) -> Policy:
        return LPH()

    def _price(self, node: Node, more_transmitters: int, more_receivers: int) -> float:
        spec, (transmitters, receivers) = self._installed[node.index], in_use(node)
        after = _lacking(spec, transmitters + more_transmitters, receivers + more_receivers)
        return _BOUGHT if after > _lacking(spec, transmitters, receivers) else _SPARE
