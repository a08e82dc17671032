"""How far a mode's signal gets, in kilometers and in noise alike.

Each link puts a strain on a signal, and a lightpath works while the sum is within bounds. A strain
is one `int`, so that a search and a later check add up to exactly the same. Where several things
are bounded, each has a field of bits in it: one addition then adds them all, and one subtraction
compares them all. The highest field is the main measure, by which a search looks ahead.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import ceil
from operator import lshift, truediv

from lbag.network.distances import UNREACHED, Distances
from lbag.network.equipment import Bundle
from lbag.network.quality import Impairments, SignalModel

LENGTH_SLACK_KM = 1e-6  # So that rounding in a sum of lengths breaks no bound.

_PARTS = 10**9  # Of a kilometer, or of any other unit.
WHOLE_REACH = 1 << 40
"""All that a mode tolerates in its main measure, whichever mode it is."""
_FIELD_BITS = 80  # The top one of each stays clear, to take the borrow of a subtraction.
_MOST_VERDICTS = 50_000


class _Verdicts(dict[int, bool]):
    """Whether a strain is within every bound. The same few routes come up again and again."""

    def __init__(self, judge: Callable[[int], bool]) -> None:
        self._judge = judge

    def __missing__(self, strain: int) -> bool:
        if len(self) >= _MOST_VERDICTS:
            self.clear()
        verdict = self[strain] = self._judge(strain)
        return verdict


@dataclass(frozen=True, eq=False)
class Reach:
    strains: Sequence[int]
    """By bundle index."""
    main: Distances
    """The least strain to each destination, in the main field alone."""
    limit: int
    """A strain above it is too much in the main field. 0 if no link strains the signal."""
    borrows: int = 0
    """The top bit of each of the other fields."""
    verdicts: _Verdicts | None = None
    """Where there is more to check than the limit."""

    def allows(self, strain: int) -> bool:
        return strain <= self.limit and (self.verdicts is None or self.verdicts[strain])

    def covers(self, route: Iterable[Bundle]) -> bool:
        strain = 0
        return all(self.allows(strain := strain + self.strains[b.index]) for b in route)

    def is_no_more(self, strain: int, other: int) -> bool:
        """In every field."""
        return strain <= other and (other | self.borrows) - strain & self.borrows == self.borrows

    def includes(self, other: "Reach") -> bool:
        """Whether it surely covers every route that the other does."""
        return not self.limit or (self.strains is other.strains and self.limit >= other.limit)


class Reaches:
    """Makes those of one network, so that they share what they can."""

    def __init__(self, bundles: Sequence[Bundle], bundles_into: Sequence[Sequence[Bundle]]) -> None:
        self._bundles, self._bundles_into = bundles, bundles_into
        # A network with any reach in kilometers knows every length.
        lengths = [int((bundle.link.length_km or 0) * _PARTS) for bundle in bundles]
        self._lengths = Distances(bundles_into, lengths)
        none = [0] * len(bundles)
        self.unlimited = Reach(none, Distances(bundles_into, none), 0)
        self._least_shares: dict[tuple[Reach, ...], Distances] = {}

    def within(
        self, km: float | None, signal: SignalModel | None = None, leeway_db: float = 0
    ) -> Reach:
        """With `leeway_db`, a signal that lacks so much still counts as working."""
        most_length = int((km + LENGTH_SLACK_KM) * _PARTS) if km else None
        if signal:
            return self._under_noise(signal, leeway_db, most_length)
        if most_length is None:
            return self.unlimited
        return Reach(self._lengths.lengths, self._lengths, most_length)

    def least_shares(self, reaches: tuple[Reach, ...]) -> Distances:
        """Distances in which a link counts for the least share that it takes of any of these.

        A lightpath covers at most `WHOLE_REACH` of them, so they tell how many a path needs.
        """
        if not all(reach.limit for reach in reaches):
            return self.unlimited.main
        if reaches not in self._least_shares:
            if len(self._least_shares) >= 64:
                self._least_shares.clear()
            shares = ([s * WHOLE_REACH // r.limit for s in r.main.lengths] for r in reaches)
            least = list(map(min, zip(*shares, strict=True)))
            self._least_shares[reaches] = Distances(self._bundles_into, least)
        return self._least_shares[reaches]

    def _under_noise(self, signal: SignalModel, leeway_db: float, most_length: int | None) -> Reach:
        most_noise = signal.most_noise(leeway_db)
        scales = WHOLE_REACH / max(most_noise, 1e-9), _PARTS, _PARTS, _PARTS
        # Only noise is rounded up: the others may lie exactly at the end of a penalty table.
        there = [
            (ceil(noise * scales[0]), *(round(other * _PARTS) for other in others))
            for noise, *others in signal.links
        ]
        back = [there[(bundle.twin or bundle).index] for bundle in self._bundles]
        lengths = self._lengths.lengths if most_length else self.unlimited.strains
        # One column for each measure. Those that are all 0, or the same as another, need no field.
        columns = [*zip(*there, strict=True), *zip(*back, strict=True), tuple(lengths)]
        fields = list(dict.fromkeys([*columns[:1], *filter(any, columns)]))[::-1]
        shifts = {column: _FIELD_BITS * place for place, column in enumerate(fields)}
        main_shift = _FIELD_BITS * (len(fields) - 1)
        places = [shifts.get(column) for column in columns]

        def works(strain: int) -> bool:
            mask = (1 << _FIELD_BITS) - 1
            *sums, length = (0 if at is None else strain >> at & mask for at in places)
            return length <= (most_length or 0) and all(
                signal.after(Impairments(*map(truediv, way, scales))).spare_db >= -leeway_db
                for way in {tuple(sums[:4]), tuple(sums[4:])}
            )

        strains = [
            sum(map(lshift, values, shifts.values())) for values in zip(*fields, strict=True)
        ]
        noise = [link[0] << main_shift for link in there]
        main = Distances(self._bundles_into, noise, UNREACHED << main_shift)
        borrows = sum(1 << shift - 1 for shift in range(_FIELD_BITS, main_shift + 1, _FIELD_BITS))
        limit = (WHOLE_REACH + 1 << main_shift) - 1
        return Reach(strains, main, limit, borrows, _Verdicts(works))
