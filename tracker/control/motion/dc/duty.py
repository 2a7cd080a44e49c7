"""How long a motor may run before it has to cool."""

from collections.abc import Iterable
from math import ceil

SPARE_S = 0.1  # booked with every run, for a relay that lets go late


class DutyBudget:
    """No stretch of time as long as the period holds more running than the budget."""

    def __init__(self, on_s: float, period_s: float) -> None:
        self._period_s = period_s
        self._whole_s = on_s
        self.share = 1.0  # of the budget that may be used at present
        self.unlimited = on_s >= period_s
        self._runs: list[tuple[float, float]] = []  # when each ended, and its length

    @property
    def on_s(self) -> float:
        return self.share * self._whole_s

    def recent(self, now_s: float) -> list[tuple[float, float]]:
        self._runs = [run for run in self._runs if run[0] > now_s - self._period_s]
        return self._runs

    def book(self, runs: Iterable[tuple[float, float]]) -> None:
        self._runs = sorted([*self._runs, *runs])

    def ran(self, from_s: float, to_s: float) -> None:
        self._runs.append((to_s, to_s - from_s + SPARE_S))

    def left_s(self, now_s: float) -> float:
        if self.unlimited:
            return self._period_s
        used_s = sum(length_s for _, length_s in self.recent(now_s))
        return max(self.on_s - SPARE_S - used_s, 0.0)

    def wait_s(self, now_s: float, need_s: float) -> float:
        """Until it may run this long; or, if that is more than one budget, until all is back."""
        short_s = min(need_s, 0.97 * self.on_s) - self.left_s(now_s)
        free_s = now_s
        for end_s, length_s in self.recent(now_s):
            if short_s > 0:
                short_s, free_s = short_s - length_s, end_s + self._period_s + 0.01
        return free_s - now_s

    def lasts_s(self, running_s: float) -> float:
        """How long it takes to run this much in one go after another, from cold."""
        pauses = 0 if self.unlimited else max(ceil(running_s / (0.97 * self.on_s)) - 1, 0)
        return running_s + pauses * self._period_s

    def cooling_s(self, now_s: float, running_s: float) -> float:
        """Roughly how long it will stand, if it is to run this much from now."""
        if self.unlimited or running_s <= self.left_s(now_s):
            return 0.0
        first_s = min((end_s for end_s, _ in self.recent(now_s)), default=now_s)
        later_s = running_s - self.left_s(now_s)
        return first_s + self._period_s - now_s + self.lasts_s(later_s) - later_s

    def within_s(self, now_s: float, horizon_s: float) -> float:
        """How much running fits into the coming time."""
        if self.unlimited:
            return horizon_s
        return self.left_s(now_s) + self.on_s * (horizon_s // (self._period_s + self.on_s))
