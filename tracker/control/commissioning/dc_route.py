"""One axis's part in a sweep with DC motors: to and fro, for as long as its duty budget lasts."""

from collections import deque
from math import ceil, inf

from tracker.control.motion.dc.axis import DcAxis
from tracker.mount.geometry import Span

STEP_DEG, UPRIGHT_STEP_DEG = 10.0, 20.0
SHORTEST_STEP_DEG = 1.5
HORIZON_S = 2700.0  # no budget that comes back later than this is counted on
SPARED_SHARE = 0.3  # of one budget, for the owner's first jogs
SLOWER_BY = 1.3  # a lever's ratio, and the way against the load, are not known at first
STOP_S = 7.0  # to settle and be read


class Passes:
    def __init__(
        self,
        here_deg: float,
        span: Span,
        park_deg: float | None,
        motor: DcAxis | None,
        now_s: float,
    ) -> None:
        self._motor = motor
        self._park_deg = park_deg
        self._step_deg = UPRIGHT_STEP_DEG if park_deg is None else STEP_DEG
        self._left_s = inf
        if motor:
            spared_s = 0.0 if motor.duty.unlimited else SPARED_SHARE * motor.duty.on_s
            self._left_s = motor.duty.within_s(now_s, HORIZON_S / (1 + motor.duty.unlimited))
            self._left_s -= spared_s
        # A pass that ends where it will park saves one; otherwise the nearer end comes first.
        first = 1 if here_deg > span.middle_deg else -1
        if park_deg is not None and abs(park_deg - span.middle_deg) > span.width_deg / 4:
            first = -1 if park_deg > span.middle_deg else 1
        elif park_deg is None:
            first = -first  # a pan may have the budget for one pass only
        self._ways = deque((first, -first, first))
        self.side = 0.0

    @property
    def done(self) -> bool:
        return not self._ways and self._park_deg is None

    def next_deg(self, here_deg: float, room: Span) -> float | None:
        """None when a pass has ended."""
        if not self._ways:
            return self._parking_deg(here_deg, room)
        way = self._ways[0]
        left_deg = (room[way > 0] - here_deg) * way
        if left_deg > SHORTEST_STEP_DEG:
            # The last step takes in what would be too short a one.
            step_deg = left_deg if left_deg < 1.5 * self._step_deg else self._step_deg
            to_deg = here_deg + way * step_deg
            home_deg = 0.0 if self._park_deg is None else abs(room.clamp(self._park_deg) - to_deg)
            if self._running_s(step_deg + home_deg) <= self._left_s:
                return to_deg
        self._ways.popleft()
        return None

    def went(self, by_deg: float) -> None:
        self._left_s -= self._running_s(abs(by_deg))
        if abs(by_deg) > SHORTEST_STEP_DEG:
            self.side = 1.0 if by_deg > 0 else -1.0
        elif self._ways:
            self._ways.popleft()
        else:
            self._park_deg = None

    def remaining_s(self, here_deg: float, span: Span, now_s: float) -> tuple[float, float]:
        """How long its steps and stops will take, and how long its motor cools besides."""
        travel_deg = 0.0
        for to_deg in (*(span[way > 0] for way in self._ways), self._park_deg):
            if to_deg is not None:
                travel_deg, here_deg = travel_deg + abs(to_deg - here_deg), to_deg
        running_s, left_s = SLOWER_BY * self._running_s(travel_deg), max(self._left_s, 0.0)
        if running_s > left_s:
            travel_deg, running_s = travel_deg * left_s / running_s, left_s
        busy_s = running_s + STOP_S * ceil(travel_deg / self._step_deg)
        return busy_s, self._motor.duty.cooling_s(now_s, running_s) if self._motor else 0.0

    def _parking_deg(self, here_deg: float, room: Span) -> float | None:
        if self._park_deg is None or abs(room.clamp(self._park_deg) - here_deg) < STEP_DEG / 2:
            self._park_deg = None
            return None
        reach = Span(here_deg - 2 * STEP_DEG, here_deg + 2 * STEP_DEG)
        return reach.clamp(room.clamp(self._park_deg))

    def _running_s(self, by_deg: float) -> float:
        """Nothing, until there is a speed to go by."""
        motor = self._motor
        if not motor or not motor.habits.speed_dps(motor.count.angle_deg, 1.0):
            return 0.0
        return by_deg / motor.habits.mean_dps(motor.sweep)
