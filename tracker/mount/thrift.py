"""Following the sun on motors whose every start wears a relay."""

from collections import Counter
from collections.abc import Callable

from tracker.mount.follower import AT_LIMIT_SHARE, FRESH_START_DEG, Follower, Move
from tracker.mount.geometry import Pose, Vector, with_angle
from tracker.mount.planner import Planner

IDLE_SHARE = 0.3  # of the tolerance: no motor is started for less
IDLE_AT_LIMIT_SHARE = 0.1
# The share of the wait after a move of both axes that must be left if one of them stays.
WORTH_SPARING = (0.93, 0.7)  # the one that has had fewer starts, and the other
AIM_SHARES = (1.0, 0.9, 0.8)


class ThriftyFollower(Follower):
    def __init__(
        self,
        planner: Planner,
        target_at: Callable[[float], Vector],
        tolerance_deg: float,
        resolution_deg: float,
    ) -> None:
        super().__init__(planner, target_at, tolerance_deg, resolution_deg)
        self._starts: Counter[int] = Counter()

    def _least_share(self, resolution_deg: float) -> float:
        return AT_LIMIT_SHARE  # a tap is finer than the sensor that steers a whole run

    def next_move(self, pose: Pose, unix_s: float, day_end: Callable[[], float]) -> Move:
        """Only the axis that needs it moves."""
        move = super().next_move(pose, unix_s, day_end)
        if move.chosen.cost_deg > FRESH_START_DEG:
            self._starts.clear()
        elif len(pose) > 1:
            move = move._replace(pose=self._sparing(pose, move.pose, unix_s))
        least_deg = IDLE_SHARE * self._tolerance_deg
        self._starts.update(n for n, deg in enumerate(move.pose) if abs(deg - pose[n]) > least_deg)
        return move

    def _sparing(self, pose: Pose, aim: Pose, unix_s: float) -> Pose:
        both_s = self.wait_s(aim, unix_s)
        for stays in sorted((0, 1), key=lambda index: -self._starts[index]):
            goes = 1 - stays
            by_deg = aim[goes] - pose[goes]
            ends = [with_angle(pose, goes, pose[goes] + share * by_deg) for share in AIM_SHARES]
            wait_s, end = max((self.wait_s(end, unix_s), end) for end in ends)
            if wait_s > WORTH_SPARING[self._starts[stays] > self._starts[goes]] * both_s > 0:
                return end
        return aim
