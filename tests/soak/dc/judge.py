"""The invariants of the campaign, as they stand for DC motors."""

from math import inf

from tests.soak.dc.relays import RelayJudge
from tests.soak.judge import RECOVERY_S, START_UP_S, Judge
from tests.support.rigs import DAY, HOUR, MINUTE

STOW_WITHIN_S = 4.0  # for a coast to end and be measured; the pause before a reversal comes on top
STOWED_WITHIN_S = 8 * MINUTE  # a slew drive's 75°, or two actuators one after the other
COOLING_S = 22 * MINUTE
PAN_RECOVERY_S = 5 * HOUR  # home and back, at 40° for each duty period
COAST_DEG = 1.0
MOST_END_HITS = 8  # in a day


class DcJudge(Judge):
    stowed_within_s = STOWED_WITHIN_S

    def __init__(self, scenario):
        super().__init__(scenario)
        config, world = scenario.config, scenario.world
        self.recovery_s = PAN_RECOVERY_S if config.pan else RECOVERY_S + COOLING_S
        self.troubled_until_s += self.recovery_s - RECOVERY_S
        self.stow_within_s = STOW_WITHIN_S + max(keys.reverse_pause_s for keys in config.axes)
        self.blind_until_s = -inf
        self.relays = [
            RelayJudge(axis, config.axes[n], scenario, self.require, self._stowing, self._blind)
            for n, axis in world.dc_motors.items()
        ]
        calibration_deg = self._due_error_deg - config.tracking.tolerance_deg
        for index, axis in world.dc_motors.items():
            # Gravity's error differs along the travel, and a reference may lie beyond a limit.
            end_deg = 2.5 * (config.axes[index].end_deg is not None)
            self._allowed_overshoot_deg[axis] += calibration_deg + COAST_DEG + end_deg
        if not config.axes[0].counts_its_angle:
            self.stow_deg[0] = self._level_deg()
        self._end_hits = {axis: [] for axis in world.dc_motors.values()}
        self._counted_hits = {axis: axis.end_hits for axis in world.dc_motors.values()}

    def _level_deg(self):
        """Gravity counts the ground axis from the plumb line, and the world from a leaning base."""
        axis, others_deg = self._world.axes[0], self.stow_deg[1:]
        angles_deg = (axis.limits.clamp(self.stow_deg[0] + n / 10) for n in range(-150, 151))
        return max(angles_deg, key=lambda deg: self._world.body.normal(deg, *others_deg)[2])

    def _stowing(self):
        parts = self._scenario.controller.parts
        manual = parts.locks.now.manual
        ordered = bool(manual and manual.name == "stow")
        return parts.policy.state == "stowed" or ordered or parts.caution.retreat_is_due()

    def _blind(self):
        return self._world.clock.monotonic_s() < self.blind_until_s

    def _watch_stow(self, index, excused):
        clock, axis = self._world.clock, self._world.axes[index]
        began_s, boots = clock.monotonic_s(), self._scenario.boots
        ready_s = max(began_s, self._scenario.booted_s + START_UP_S)
        excuses = []

        def is_excused():
            excuses.append(excused() or self._scenario.boots != boots)
            return any(excuses) or self._is_stowed(index)

        def begun():
            # With one motor at a time, it may be another's turn.
            stowing = self._scenario.running and self._stowing()
            moved = any(other.driven_s > began_s for other in self._world.axes)
            waited_s = clock.monotonic_s() - ready_s
            if is_excused():
                return
            if stowing and moved:
                self.slowest_stow_s = max(self.slowest_stow_s, waited_s)
                self.gusts_judged += 1
                ended(clock.monotonic_s() + STOWED_WITHIN_S)
            else:
                self.require(waited_s < self.stow_within_s, "no stow had begun after a gust")
                clock.after(0.1, begun)

        def ended(due_s):
            if not is_excused():
                self.require(clock.monotonic_s() < due_s, f"{axis.name} met a storm unstowed")
                clock.after(5.0, lambda: ended(due_s))

        clock.after(0.1, begun)

    def _judge_rest(self, axis):
        if axis not in self._end_hits:
            super()._judge_rest(axis)
            return
        (judge,) = (judge for judge in self.relays if judge.axis is axis)
        self.require(not judge.log.running, f"the relay of {axis.name} was on at rest")
        if self.stopped_since_s is not None:
            self.require(judge.started_s <= self.stopped_since_s, "it moved under `stop`")
        if self._blind() or axis.relays.welded:
            axis.overshoot_deg = 0.0  # only its end switch can stop it
        hits, now_s = self._end_hits[axis], self._world.clock.monotonic_s()
        if not axis.relays.welded:  # or it is the relay that drives it there
            hits += [now_s] * (axis.end_hits - self._counted_hits[axis])
        self._counted_hits[axis] = axis.end_hits
        recent = sum(hit_s > now_s - DAY for hit_s in hits)
        self.require(recent <= MOST_END_HITS, f"{axis.name} kept tapping its end switch")
