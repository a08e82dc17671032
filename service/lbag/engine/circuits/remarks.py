"""The faults and warnings of an import."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from lbag.errors import InvalidInput
from lbag.network.admission import DoesNotFit
from lbag_client.models import Circuit, CircuitRemark


class Remarks:
    """Each is about the circuit with some index, or about none."""

    def __init__(self, circuits: Sequence[Circuit]) -> None:
        self._circuits = circuits
        self._made: dict[tuple[int | None, str], None] = {}

    def __len__(self) -> int:
        return len(self._made)

    def add(self, index: int | None, message: str) -> None:
        self._made[index, message] = None

    @contextmanager
    def catching(self, index: int) -> Iterator[None]:
        try:
            yield
        except (DoesNotFit, InvalidInput) as error:
            self.add(index, str(error))

    def place_of(self, index: int) -> str:
        row = self._circuits[index].row
        return f"circuits[{index}]" if row is None else f"row {row}"

    def in_order(self) -> list[CircuitRemark]:
        last = len(self._circuits)
        made = sorted(self._made, key=lambda remark: last if remark[0] is None else remark[0])
        return [self._remark(index, message) for index, message in made]

    def _remark(self, index: int | None, message: str) -> CircuitRemark:
        if index is None:
            return CircuitRemark(message=message)
        circuit = self._circuits[index]
        return CircuitRemark(index=index, row=circuit.row, id=circuit.id, message=message)
