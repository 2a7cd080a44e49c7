"""Following the sun in few moves: when the next one is due, and how far ahead to aim."""

from collections.abc import Callable
from math import radians, sin
from typing import NamedTuple

from tracker.mount.geometry import Pose, Vector, angle_between_deg, dot
from tracker.mount.planner import Option, Planner

SUN_SPEED_DPS = 0.2507 / 60  # at its fastest
LONGEST_WAIT_S = 1800.0
PATH_STEP_S = 600.0
# A move that is more than a step along the path: a day's first, or one back from a stow.
FRESH_START_DEG = 20.0
SLOWEST_PACE = 0.3  # of the sun's; aiming further ahead than this allows would be a guess
DUE_SHARE = 0.005  # of the tolerance; with less to spare, a move is due
AT_LIMIT_SHARE = 0.15  # of the tolerance, for an axis that may wait at a limit for hours
AT_LIMIT_DEG = 1e-3
END_ON = sin(radians(5.0))


class Move(NamedTuple):
    pose: Pose
    chosen: Option
    runner_up: Option | None
    avoids_unwind: bool


class Follower:
    """Keeps a panel within the tolerance of the best pose that it can reach.

    That pose mostly moves as the sun does, but on one axis or at a limit it can be much faster.
    """

    def __init__(
        self,
        planner: Planner,
        target_at: Callable[[float], Vector],
        tolerance_deg: float,
        resolution_deg: float,
    ) -> None:
        self.planner = planner
        self._target_at = target_at
        # Motors that cannot resolve the tolerance would otherwise be asked to move for ever.
        self._tolerance_deg = max(tolerance_deg, 1.5 * resolution_deg)
        self._lead_deg = 0.98 * self._tolerance_deg - resolution_deg / 2
        self._at_limit_share = self._least_share(resolution_deg)

    def _least_share(self, resolution_deg: float) -> float:
        return max(AT_LIMIT_SHARE, 1.5 * resolution_deg / self._tolerance_deg)

    def wait_s(self, pose: Pose, unix_s: float) -> float:
        """How long the panel can stay in this pose; zero when it has to move now."""
        normal = self.planner.pointing.normal(pose)

        def spare_deg(after_s: float) -> float:
            return self._tolerance_deg - self._lag_deg(pose, normal, unix_s + after_s)

        due_deg, safe_s, waited_s = DUE_SHARE * self._tolerance_deg, 0.0, 0.0
        while (left_deg := spare_deg(waited_s)) >= due_deg:
            if waited_s == LONGEST_WAIT_S:
                return waited_s
            # The sun cannot use up what is spare any sooner than this.
            safe_s, waited_s = waited_s, min(waited_s + left_deg / SUN_SPEED_DPS, LONGEST_WAIT_S)
        while left_deg < 0 and waited_s - safe_s > 1:  # the best pose has outrun the sun
            middle_s = (safe_s + waited_s) / 2
            if (middle_deg := spare_deg(middle_s)) < due_deg:
                waited_s, left_deg = middle_s, middle_deg
            else:
                safe_s = middle_s
        return waited_s

    def next_move(self, pose: Pose, unix_s: float, day_end: Callable[[], float]) -> Move:
        """Aim as far ahead of the sun as the tolerance allows."""
        lead_s = self._lead_s(pose, unix_s)
        for share in (1.0, 0.8, 0.5, 0.0):
            move = self._move_to(pose, unix_s + share * lead_s, day_end, eased=share > 0)
            normal = self.planner.pointing.normal(move.pose)
            if self._lag_deg(move.pose, normal, unix_s) <= self._lead_deg * 1.001:
                break
        return move

    def _lead_s(self, pose: Pose, unix_s: float) -> float:
        """How long the best pose takes to move by the lead."""
        suns_s = self._lead_deg / SUN_SPEED_DPS
        target = self._target_at(unix_s)
        now, later = (
            self._best_normal(pose, t) for t in (target, self._target_at(unix_s + suns_s))
        )
        pace = angle_between_deg(now, later) / self._lead_deg
        if pace <= 1 and angle_between_deg(now, target) < self._lead_deg:
            return suns_s
        return suns_s / max(1.02 * pace, SLOWEST_PACE)

    def _move_to(
        self, pose: Pose, unix_s: float, day_end: Callable[[], float], eased: bool
    ) -> Move:
        target = self._target_at(unix_s)
        options = self._options(pose, target)
        chosen = options[0]
        limited = self.planner.limits[0].limited
        if limited and len(options) > 1 and chosen.cost_deg > FRESH_START_DEG:
            points = int(min(day_end() - unix_s, 86400) / PATH_STEP_S)
            path = [self._target_at(unix_s + PATH_STEP_S * (n + 1)) for n in range(points)]
            chosen = min(options, key=lambda option: self.planner.unwinds_after(option.pose, path))
        end = chosen.pose
        if eased:
            end = self.planner.ease(pose, end, target, 0.6 * self._lead_deg)
        runner_up = next((option for option in options if option is not chosen), None)
        return Move(end, chosen, runner_up, avoids_unwind=chosen is not options[0])

    def _lag_deg(self, pose: Pose, normal: Vector, unix_s: float) -> float:
        """The angle to the target or, if that is out of reach, to the best that can be done.

        With the sun beyond a limit, each degree short of it costs light in proportion.
        """
        target = self._target_at(unix_s)
        if (error_deg := angle_between_deg(normal, target)) < 0.99 * self._tolerance_deg:
            return error_deg
        best = self._options(pose, target)[0]
        lag_deg = angle_between_deg(normal, self.planner.pointing.normal(best.pose))
        for here_deg, best_deg, span in zip(pose, best.pose, self.planner.limits, strict=True):
            pinned = not span.inset(AT_LIMIT_DEG).holds(best_deg) and span.holds(here_deg)
            if pinned and best.miss_deg > self._tolerance_deg:
                lag_deg = max(lag_deg, abs(best_deg - here_deg) / self._at_limit_share)
        return lag_deg

    def _best_normal(self, pose: Pose, target: Vector) -> Vector:
        return self.planner.pointing.normal(self._options(pose, target)[0].pose)

    def _options(self, pose: Pose, target: Vector) -> list[Option]:
        """A sun that rises along the first shaft, as at an equinox, would swing that axis from
        end to end and back for next to no light. So it waits until the sun is clear of it.
        """
        shaft = self.planner.pointing.chain.joints[0].shaft
        if target[2] < END_ON and 1 - dot(target, shaft) ** 2 < END_ON**2:
            return [self.planner.best_with_first_at(pose, target)]
        return self.planner.options(pose, target)
