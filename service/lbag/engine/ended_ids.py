"""Recently released ids, so that a late retry cannot bring a connection back to life."""

from collections import OrderedDict

REMEMBERED_SECONDS = 3600
MOST_REMEMBERED = 250_000


class EndedIds(OrderedDict[str, float]):
    """When each id ended, oldest first."""

    @property
    def oldest(self) -> float | None:
        return next(iter(self.values()), None)

    def forget_old(self, now: float) -> None:
        while (oldest := self.oldest) is not None and (
            oldest <= now - REMEMBERED_SECONDS or len(self) > MOST_REMEMBERED
        ):
            self.popitem(last=False)
