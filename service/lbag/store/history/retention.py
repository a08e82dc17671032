"""How much history is kept."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Retention:
    """An event leaves the history when either limit is reached."""

    days: float = 365
    mib: int = 256

    @property
    def seconds(self) -> float:
        return self.days * 86_400

    @property
    def bytes(self) -> int:
        return self.mib << 20
