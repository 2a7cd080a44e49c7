"""Makes one run of each of some motors: switches them, watches them, and measures the result."""

from collections.abc import Sequence

from tracker.control.motion.dc.inclinometer import Datum, Inclinometer
from tracker.control.motion.dc.rest_watch import RestWatch
from tracker.control.motion.dc.run import Run
from tracker.control.motion.drive import Errand
from tracker.control.motion.position import Position
from tracker.hardware.protocols import Steps, Timebase
from tracker.mount.geometry import Pose, Vector, dot, with_angle

NAP_S = 0.1
KEEN_PERIOD_S = 0.02  # a DC motor cannot creep up to a switch, so that is read more often instead
SLOW_DPS = 0.7
STILL_S = 1.0


class Servo:
    def __init__(
        self,
        runs: Sequence[Run],
        errand: Errand,
        sensor: Inclinometer | None,
        position: Position,
        timebase: Timebase,
    ) -> None:
        self._runs = runs
        self._errand = errand
        self._sensor = sensor if any(run.watched for run in runs) else None
        self._position = position
        self._timebase = timebase
        self.datum: Datum | None = None
        self._shafts: dict[Run, Vector] = {}  # in the chip's frame

    def prepare(self) -> None:
        """Wait until the axes are at rest and free to start, and note what the sensor says."""
        self._nap(max(run.axis.settled_s for run in self._runs))
        if self._sensor:
            slow = any((run.usual_dps or 0.0) < SLOW_DPS for run in self._runs)
            thorough = slow and self._errand.purpose != "stow"
            self.datum = self._sensor.datum(self._position.pose, thorough)
        pause_s = max(run.axis.motor.pause_left_s(run.direction) for run in self._runs)
        self._nap(self._timebase.monotonic_s() + pause_s)

    def drive(self) -> None:
        self._position.save(self._counts([run.distance_deg for run in self._runs]))
        try:
            for run in self._runs:
                run.axis.motor.start(run.direction, run.most_s)
                run.begin(self._timebase.monotonic_s())
            self._follow()
        finally:
            for run in self._runs:
                run.axis.motor.stop()

    def settle(self, bystanders: Sequence[Run]) -> None:
        """Find where each axis has come to rest, or that it does not."""
        # Pulses that nobody counts are lost, so their coast is sat out whatever has come up.
        patient = any(run.axis.counter for run in self._runs)
        self._nap(max(run.axis.settled_s for run in self._runs), patient)
        self._runs = [*self._runs, *bystanders]
        self._watch_for_rest()
        self._position.moved_to(self._counts([run.went_deg for run in self._runs]))

    def _follow(self) -> None:
        live, wait_s = list(self._runs), KEEN_PERIOD_S
        while live:
            self._timebase.sleep(wait_s)
            curious = [run for run in live if run.wants_sensor]
            rates_dps = self._rates_dps(curious)
            for run in live:
                run.advance(self._timebase.monotonic_s(), rates_dps.get(run))
            self._glimpse([run for run in curious if run.wants_gravity])
            wait_s = min([self._steer(run) for run in live])
            self._position.live_steps = self._counts([run.gone_deg for run in self._runs])
            live = [run for run in live if not run.ending]

    def _rates_dps(self, runs: list[Run]) -> dict[Run, float]:
        sensor, datum = self._sensor, self.datum
        if not (runs and sensor and datum) or not (spin_dps := sensor.spin_dps(datum)):
            return {}
        for run in runs:
            # A shaft keeps its place on the chip, unless it carries an axis that turns.
            if run not in self._shafts or len(runs) > 1:
                self._shafts[run] = sensor.shaft(datum, self._live_pose(), run.axis.index)
        return {run: dot(spin_dps, self._shafts[run]) for run in runs}

    def _glimpse(self, runs: list[Run]) -> None:
        if runs and self._sensor and self.datum:
            indices = [run.axis.index for run in runs]
            if pose := self._sensor.glimpse(self.datum, self._live_pose(), indices):
                for run in runs:
                    run.see_angle(pose[run.axis.index])

    def _steer(self, run: Run) -> float:
        errand = self._errand
        wait_s = run.review(self.datum.bias_doubt_dps if self.datum else 0.0)
        if errand.halts(run.axis.index, run.way) or errand.brakes():
            run.ending = "told"
        elif not run.ending and not run.axis.motor.keep_running():
            run.ending = "timed-out"
        if run.ending:
            run.end()
        return min(wait_s, KEEN_PERIOD_S) if errand.speed_share < 1 else wait_s

    def _watch_for_rest(self) -> None:
        """All at once, since the one that runs on shakes the readings of the other."""
        watches, due_s = [RestWatch(run) for run in self._runs if run.watched], 0.0
        while watches and not any(run.runs_on for run in self._runs):
            self._nap(due_s)
            for watch in watches:
                shaken = self._measure(watch.run)
                if watch.run.rest_deg is None or self._errand.brakes():
                    watch.done = True
                else:
                    watch.look(self._timebase.monotonic_s(), watch.run.rest_deg, shaken)
            watches = [watch for watch in watches if not watch.done]
            due_s = self._timebase.monotonic_s() + STILL_S

    def _measure(self, run: Run) -> bool:
        """By gravity, unless the pulses are exact or are all there is. True if it was shaken."""
        axis, seen = run.axis, None
        run.count_pulses()
        if axis.seen and self._sensor and self.datum:
            near = self._pose([other.went_deg for other in self._runs])
            indices = [other.axis.index for other in self._runs if other.axis.seen]
            seen = self._sensor.at_rest(self.datum, near, indices)
        if not seen:
            run.rest_deg = run.counted_deg if run.by_pulses else run.rest_deg
            return False
        pose, shaken = seen
        run.rest_deg = (pose[axis.index] - run.from_deg) * run.way
        # Gravity overrules exact pulses only if the load plainly does something else.
        agrees = run.counted_deg - run.rest_deg < max(run.counted_deg, 1.5) * 0.75
        if axis.counted and run.edges and agrees:
            run.rest_deg = run.counted_deg
        return shaken

    def _live_pose(self) -> Pose:
        return self._pose([run.gone_deg for run in self._runs])

    def _pose(self, gone_deg: Sequence[float]) -> Pose:
        pose = self._position.pose
        for run, by_deg in zip(self._runs, gone_deg, strict=True):
            pose = with_angle(pose, run.axis.index, run.from_deg + run.way * by_deg)
        return pose

    def _counts(self, gone_deg: Sequence[float]) -> Steps:
        counts = list(self._position.steps)
        for run, by_deg in zip(self._runs, gone_deg, strict=True):
            counts[run.axis.index] = run.axis.count_after(run.way * by_deg)
        return tuple(counts)

    def _nap(self, until_s: float, patient: bool = False) -> None:
        while (left_s := until_s - self._timebase.monotonic_s()) > 1e-6:
            if self._errand.brakes() and not patient:
                return
            self._timebase.sleep(min(left_s, NAP_S))
