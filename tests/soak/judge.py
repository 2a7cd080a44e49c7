"""The invariants, judged by the world's truth."""

from functools import partial
from math import degrees, hypot

from tests.support.rigs import MINUTE
from tests.support.truth import (
    aim_is_sharp,
    count_errors_deg,
    limit_errors_deg,
    model_error_deg,
    true_angle_deg,
)
from tracker.control.records import Locks
from tracker.mount.calibration import Calibration

STOW_WITHIN_S = 2.0
START_UP_S = 3.0  # after a start it looks at the clock and the sensor before it moves at all
STOWED_WITHIN_S = 90.0
STOWED_DEG = 6.0  # from flat: the calibration's error and the backlash
RECOVERY_S = 45 * MINUTE  # the longest pause between retries, and a storm's dwell
# Besides the tolerance and the calibration's own error: what the sensor cannot tell from noise.
UNNOTICED_DEG, UNNOTICED_UT = 1.5, 0.5
LOOK_PERIOD_S = 150.0
REACH_MARGIN_DEG = 10.0  # a leaning base moves the edge of the reachable sky
LINGERING_FAULTS = {"state-corrupt", "position-slipped"}


class BrokenInvariantError(AssertionError):
    pass


class Judge:
    recovery_s = RECOVERY_S
    stow_within_s, stowed_within_s = STOW_WITHIN_S, STOWED_WITHIN_S

    def __init__(self, scenario):
        self._scenario, self._world = scenario, scenario.world
        self._calibration = scenario.controller.parts.calibrations.current
        self._due_error_deg = scenario.config.tracking.tolerance_deg + model_error_deg(
            scenario, 1.0
        )
        heading_deg = degrees(UNNOTICED_UT / hypot(*self._world.body.earth_field_ut[:2]))
        unnoticed_deg = max(UNNOTICED_DEG, heading_deg if scenario.config.pan else 0.0)
        self._allowed_error_deg = self._due_error_deg + unnoticed_deg
        # The tracker keeps a limit by its own angles, so only as well as it is calibrated. While a
        # fault has displaced an axis, the bound is the hard stop 5° beyond the limit.
        self._allowed_overshoot_deg = {
            self._world.axes[n]: max([abs(deg), *limit_errors_deg(scenario, n)]) + unnoticed_deg
            for n, deg in enumerate(count_errors_deg(scenario))
        }
        stow_deg = {"tilt": 90.0, "roll": 0.0, "pan": scenario.config.poses.stow.pan_deg}
        self.stow_deg = [stow_deg[axis.name] for axis in self._world.axes]
        self._sensorless_error_deg = list(map(self._own_error_deg, range(len(self.stow_deg))))
        self._next_look_s = 0.0
        self._boots = scenario.boots
        self.stopped_since_s = None
        self.acceptable_locks = {(False, None)}  # stopped, and the manual pose's name
        self.files_damaged = False
        self.troubled_until_s = self._world.clock.monotonic_s() + 30 * MINUTE
        self.displaced = False
        self.worst_overshoot_deg = self.worst_excess_deg = self.slowest_stow_s = 0.0
        self.gusts_judged = self.recoveries_judged = 0
        for axis in self._world.axes:
            axis.overshoot_deg = 0.0
        scenario.observers.append(self._observe)

    def _own_error_deg(self, index):
        """At the limits, where weight may keep the slack taken up, and in the stow pose."""
        scenario, stow_deg = self._scenario, self.stow_deg[index]
        sides = () if stow_deg is None else (-1, 1)
        errors_deg = [true_angle_deg(scenario, index, stow_deg, side) - stow_deg for side in sides]
        return max(map(abs, errors_deg + limit_errors_deg(scenario, index)), default=0.0)

    def require(self, holds, what):
        if not holds:
            raise BrokenInvariantError(what)

    def watch_gust(self, excused):
        """A gust begins now. `excused` says whether something keeps an axis from obeying.

        Each is judged by itself, since trouble with one is no excuse for the other.
        """
        for index, angle_deg in enumerate(self.stow_deg):
            if angle_deg is not None:
                self._watch_stow(index, partial(excused, index))

    def _watch_stow(self, index, excused):
        axis, clock = self._world.axes[index], self._world.clock
        began_s, boots = clock.monotonic_s(), self._scenario.boots
        ready_s = max(began_s, self._scenario.booted_s + START_UP_S)
        excuses = [excused()]

        def is_excused():
            excuses.append(excused() or self._scenario.boots != boots)
            return any(excuses)

        def begun():
            if is_excused() or self._is_stowed(index):
                return
            stowing = (
                self._scenario.controller.parts.policy.state == "stowed" and axis.driven_s > began_s
            )
            waited_s = clock.monotonic_s() - ready_s
            if stowing:
                self.slowest_stow_s = max(self.slowest_stow_s, waited_s)
                self.gusts_judged += 1
                clock.after(STOWED_WITHIN_S, ended)
            else:
                self.require(waited_s < STOW_WITHIN_S, "no stow had begun 2 s after a gust")
                clock.after(0.05, begun)

        def ended():
            self.require(
                is_excused() or self._is_stowed(index), f"{axis.name} met a storm unstowed"
            )

        clock.after(0.05, begun)

    def _is_stowed(self, index):
        # After power cuts with no sensor, the tracker keeps further from its limits.
        doubt_deg = self._scenario.controller.parts.position.axes[index].doubt_deg
        axis, within_deg = self._world.axes[index], STOWED_DEG
        if self._scenario.config.sensor.type == "none":  # nothing has measured its backlash
            within_deg = max(within_deg, self._sensorless_error_deg[index] + UNNOTICED_DEG)
        return abs(axis.angle_deg - self.stow_deg[index]) < within_deg + 2 * doubt_deg

    def _observe(self):
        now_s = self._world.clock.monotonic_s()
        for axis in self._world.axes:
            if axis.stop_hits:
                raise BrokenInvariantError("a motor drove its axis against the hard stop")
            self._judge_rest(axis)
            if axis.overshoot_deg:
                self._judge_overshoot(axis)
        if self._scenario.boots != self._boots:
            self._boots = self._scenario.boots
            self._judge_what_was_stored()
        if now_s > max(self.troubled_until_s + self.recovery_s, self._next_look_s):
            self._next_look_s = now_s + LOOK_PERIOD_S
            self._judge_recovery()

    def _judge_rest(self, axis):
        if axis.coils_on:
            raise BrokenInvariantError("a coil was on at rest")
        if self.stopped_since_s is not None:
            self.require(axis.driven_s <= self.stopped_since_s, "it moved under `stop`")

    def _judge_overshoot(self, axis):
        overshoot_deg, axis.overshoot_deg = axis.overshoot_deg, 0.0
        if not self.displaced:
            self.worst_overshoot_deg = max(self.worst_overshoot_deg, overshoot_deg)
            self.require(
                overshoot_deg < self._allowed_overshoot_deg[axis],
                f"it went {overshoot_deg:.1f}° past a limit",
            )

    def _judge_what_was_stored(self):
        parts = self._scenario.controller.parts
        locks = parts.locks.now
        self.require(parts.calibrations.current == self._calibration, "the calibration was lost")
        self.require(not {Locks, Calibration} & parts.store.lost, "a record was lost")
        held = (locks.stopped, locks.manual and locks.manual.name)
        self.require(held in self.acceptable_locks, f"a lock was lost or made up: {held}")
        torn = [damage for damage in parts.store.damaged if not damage.startswith("position")]
        self.require(self.files_damaged or not torn, f"a power cut tore a file: {torn}")
        self.files_damaged &= bool(parts.store.failure)

    def _judge_recovery(self):
        faults = self._scenario.controller.parts.faults.active.keys() - LINGERING_FAULTS
        # By night the bus is silent, so a fault of a chip on it ends only at dawn.
        if self._world.sun_in_reach(REACH_MARGIN_DEG):
            self.require(not faults, f"faults outlasted their cause: {faults}")
            if not aim_is_sharp(self._world, self._world.towards_sun()):
                return
            error_deg = self._world.tracking_error_deg(self._world.body.normal())
            self.recoveries_judged += 1
            self.worst_excess_deg = max(self.worst_excess_deg, error_deg - self._due_error_deg)
            self.require(
                error_deg < self._allowed_error_deg,
                f"it was {error_deg:.1f}° off the sun, not within {self._allowed_error_deg:.1f}°",
            )
