"""Circuits with their names found on the network, and checked for what is wrong in themselves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

from lbag.engine.circuits.remarks import Remarks
from lbag.engine.circuits.spectrum import Centers, Leg, Place
from lbag.engine.defaults import bandwidth_of
from lbag.errors import InvalidInput, did_you_mean, listed
from lbag.network.admission import DoesNotFit
from lbag.network.equipment import Bundle
from lbag.network.modes import Mode
from lbag.network.network import Network, near_names
from lbag_client.wire.circuits import Circuit, CircuitHop, CircuitSegment
from lbag_client.wire.labels import check_labels


@dataclass(slots=True)
class Way:
    """A path as a table gives it."""

    there: list[Leg]
    back: list[Leg]
    """Only for a two-way circuit on a network whose lightpaths run one way."""


@dataclass(slots=True)
class Row:
    index: int
    circuit: Circuit
    bandwidth: int
    """0 for lightpaths with no traffic."""
    ways: list[Way]
    """The working path, and the backup if it has one."""

    @property
    def id(self) -> str:
        return self.circuit.id or ""

    @property
    def ends(self) -> tuple[str, str]:
        legs = self.ways[0].there
        return legs[0].bundles[0].source.id, legs[-1].bundles[-1].target.id

    @property
    def legs(self) -> list[Leg]:
        return [leg for way in self.ways for leg in (*way.there, *way.back)]

    @property
    def labels(self) -> dict[str, str]:
        return {key: text for key, text in self.circuit.labels.items() if text is not None}


def in_words(units: int, network: Network) -> str:
    """A table has rates, so a message gives them even where the network has no modes."""
    return f"{units * network.document.unit_gbps:g} Gb/s ({units} unit{'s' * (units != 1)})"


class RowReader:
    def __init__(self, network: Network, faults: Remarks, warnings: Remarks) -> None:
        self._network, self._centers = network, Centers(network)
        self._faults, self._warnings = faults, warnings
        self._bandwidth_of = cache(partial(bandwidth_of, network=network.document))
        self._near_names = cache(partial(near_names, names=list(network.node_by_id)))
        self._first_with_id: dict[str, int] = {}

    def read(self, circuits: Sequence[Circuit]) -> list[Row]:
        """Those whose paths are sound. Legs on the same lightpath learn what the others say."""
        rows = [row for index, circuit in enumerate(circuits) if (row := self._row(index, circuit))]
        legs = [(row, leg, leg.identity) for row in rows for leg in row.legs]
        modes = {identity: leg.mode for _, leg, identity in reversed(legs) if leg.mode}
        permanent = {identity for row, _, identity in legs if row.circuit.pinned}
        loads = Counter[object]()
        for row, _, identity in legs:
            loads[identity] += row.bandwidth
        for _, leg, identity in legs:
            leg.mode, leg.load = leg.mode or modes.get(identity), loads[identity]
            leg.permanent = identity in permanent
        return rows

    def _row(self, index: int, circuit: Circuit) -> Row | None:
        catching, earlier_faults, bandwidth = self._faults.catching, len(self._faults), 0
        with catching(index):
            self._check_its_kind(index, circuit)
        with catching(index):
            bandwidth = self._bandwidth(circuit)
        with catching(index):
            _check_labels(circuit)
        if len(self._faults) > earlier_faults:  # Its lightpaths can still be checked for clashes.
            circuit, bandwidth = circuit.model_copy(update={"id": None, "pinned": True}), 0
        earlier_faults = len(self._faults)
        paths = [self._legs(index, path) for path in (circuit.path, circuit.backup) if path]
        if len(self._faults) == earlier_faults:
            with catching(index):
                _check_the_stops(paths)
                self._check_they_are_apart(index, paths)
                has_a_way_back = self._needs_a_way_back(index, circuit, paths)
                ways = [
                    Way(legs, [leg.reversed() for leg in reversed(legs)] * has_a_way_back)
                    for legs in paths
                ]
                return Row(index, circuit, bandwidth, ways)
        return None

    def _bandwidth(self, circuit: Circuit) -> int:
        if circuit.rate is None:
            return circuit.bandwidth or 0
        try:
            return self._bandwidth_of(circuit.rate)
        except InvalidInput as error:
            raise DoesNotFit(error.errors[0][1]) from None

    def _check_its_kind(self, index: int, circuit: Circuit) -> None:
        has_traffic = circuit.bandwidth or circuit.rate is not None
        if circuit.id and (first := self._first_with_id.setdefault(circuit.id, index)) != index:
            raise DoesNotFit(f"{self._faults.place_of(first)} has the same id")
        if has_traffic and not circuit.id:
            raise DoesNotFit("it has a rate, and so needs an id")
        if not (has_traffic or circuit.pinned):
            raise DoesNotFit("with no rate it is an empty lightpath, which only stays if pinned")

    def _legs(self, index: int, path: Sequence[CircuitSegment]) -> list[Leg]:
        legs = []
        for segment in path:
            places = [place for hop in segment.hops if (place := self._place(index, hop))]
            with self._faults.catching(index):
                legs.append(Leg(tuple(places), self._mode(segment.mode)))
        return legs

    def _place(self, index: int, hop: CircuitHop) -> Place | None:
        """Each of its faults is noted, and not only the first."""
        bundle = center = None
        if unknown := [id for id in (hop.source, hop.target) if id not in self._network.node_by_id]:
            for id in unknown:
                hint = did_you_mean(self._near_names(id))
                self._faults.add(index, f"there is no site {id!r}{hint}")
        else:
            with self._faults.catching(index):
                bundle = self._bundle(hop)
        with self._faults.catching(index):
            center = self._centers.asked(hop)
        if bundle is None or center is None:
            return None
        return Place(bundle, center, hop.fiber if bundle.fibers > 1 else 0)

    def _bundle(self, hop: CircuitHop) -> Bundle:
        leaving = self._network.node_by_id[hop.source].bundles
        found = [b for b in leaving if b.target.id == hop.target and hop.link in (None, b.link.id)]
        if not found:
            link = f"link {hop.link!r} does not run" if hop.link else "no link runs"
            raise DoesNotFit(f"{link} from {hop.source!r} to {hop.target!r}")
        if found[1:]:
            raise DoesNotFit(
                f"several links run from {hop.source!r} to {hop.target!r}; put one of "
                f"{listed([bundle.link.id for bundle in found])} between the two"
            )
        [bundle] = found
        if (hop.fiber or 0) >= bundle.fibers:
            raise DoesNotFit(f"link {bundle.link.id!r} has no fiber {hop.fiber}; they count from 0")
        return bundle

    def _mode(self, id: str | None) -> Mode | None:
        modes = self._network.mode_by_id
        if id is not None and id not in modes:
            names = list(filter(None, modes))
            raise DoesNotFit(f"there is no mode {id!r}; the network has {listed(names) or 'none'}")
        return modes[id] if id else None

    def _check_they_are_apart(self, index: int, paths: list[list[Leg]]) -> None:
        if not paths[1:]:
            return
        working, backup = ({b.link for leg in legs for b in leg.bundles} for legs in paths)
        if shared := sorted(link.id for link in working & backup):
            raise DoesNotFit(f"its route and its backup share link {listed(shared)}")
        groups = [{group for link in links for group in link.srlgs} for links in (working, backup)]
        if shared := sorted(groups[0] & groups[1]):
            self._warnings.add(index, f"its route and its backup share SRLG {listed(shared)}")

    def _needs_a_way_back(self, index: int, circuit: Circuit, paths: list[list[Leg]]) -> bool:
        if self._network.duplex and circuit.bidirectional is False:
            raise DoesNotFit("on a duplex network, every circuit is bidirectional")
        if self._network.duplex or circuit.bidirectional is False:
            return False
        for bundle in (bundle for legs in paths for leg in legs for bundle in leg.bundles):
            if not bundle.opposite:
                cause = f"link {bundle.link.id!r} runs only one way"
                if circuit.bidirectional:
                    raise DoesNotFit(f"it cannot be bidirectional: {cause}")
                self._warnings.add(index, f"it is taken as one-way, since {cause}")
                return False
        return True


def _check_labels(circuit: Circuit) -> None:
    try:
        check_labels({key: text for key, text in circuit.labels.items() if text is not None})
    except ValueError as error:
        raise DoesNotFit(str(error)) from None


def _check_the_stops(paths: list[list[Leg]]) -> None:
    ends = []
    for name, legs in zip(("route", "backup"), paths, strict=False):
        bundles = [bundle for leg in legs for bundle in leg.bundles]
        for before, after in pairwise(bundles):
            if before.target is not after.source:
                raise DoesNotFit(
                    f"its {name} has a gap between {before.target.id!r} and {after.source.id!r}"
                )
        stops = [bundles[0].source.id, *(leg.bundles[-1].target.id for leg in legs)]
        for stop in (stop for stop, count in Counter(stops).items() if count > 1):
            raise DoesNotFit(f"its {name} comes back to {stop!r}")
        ends.append(f"from {stops[0]!r} to {stops[-1]!r}")
    if len(set(ends)) > 1:
        raise DoesNotFit(f"its route runs {ends[0]}, and its backup {ends[1]}")
