"""The axis drive for DC motors: it keeps their duty budgets, and sends them run by run."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import inf

from tracker.api.events import INFO, Event, EventSink
from tracker.config.schema import Config
from tracker.control.motion.dc.axis import DcAxis
from tracker.control.motion.dc.inclinometer import Inclinometer
from tracker.control.motion.dc.memory import DcMemory
from tracker.control.motion.dc.run import Run
from tracker.control.motion.dc.servo import Servo
from tracker.control.motion.dc.trip import Trip
from tracker.control.motion.dc.verdicts import Verdicts
from tracker.control.motion.drive import Errand, Goals
from tracker.control.motion.position import Position
from tracker.control.pose.verifier import Verifier
from tracker.hardware.protocols import Timebase
from tracker.mount.geometry import Span
from tracker.mount.thrift import IDLE_AT_LIMIT_SHARE, IDLE_SHARE

RESOLUTION_DEG = (0.5, 0.2)  # by gravity, and by pulses
FINEST_DEG = 0.02
NEAR_DEG = (0.04, 0.7)  # a move may fall short by a share of its length, within these bounds
NEAR_SHARE = 0.15
TAP_DEG = 2.0
SLOW_DAY = 1.3  # cold and a low battery
CAUGHT_UP_S = 600.0  # in which the sun makes up for an overshoot
BLIND_RETRY_S = 60.0
WORTH_GOING_ON_S = 10.0


@dataclass(eq=False)
class DcAxes:
    axes: dict[int, DcAxis]
    sensor: Inclinometer | None
    verdicts: Verdicts
    _config: Config
    _memory: DcMemory
    _position: Position
    _verifier: Verifier
    _timebase: Timebase
    _emit: EventSink

    minds_itself = True

    def resolution_deg(self, index: int) -> float:
        return RESOLUTION_DEG[self.axes[index].counted]

    def reach(self, index: int) -> Span:
        axis = self.axes[index]
        if axis.homing or not axis.count.known:
            return Span(axis.count.angle_deg, axis.count.angle_deg)
        axis.forget_expired_ends(self._timebase.monotonic_s())
        # It may overshoot by a little, and that must still be inside the limits.
        inside = axis.count.span.inset(self.resolution_deg(index) / 2)
        return Span(*map(axis.habits.between_ends().clamp, inside))

    def crossing_s(self, index: int) -> float:
        axis = self.axes[index]
        return axis.duty.lasts_s(SLOW_DAY * axis.sweep.width_deg / axis.habits.mean_dps(axis.sweep))

    def is_blind(self, index: int) -> bool:
        return not self.axes[index].counted and bool(self.sensor and self.sensor.lost)

    def wait_s(self, index: int) -> float:
        return max(self.axes[index].free_s - self._timebase.monotonic_s(), 0.0)

    def is_at(self, index: int, angle_deg: float) -> bool:
        axis = self.axes[index]
        if self.is_blind(index) and axis.blind_end_way and not axis.stowed_blind:
            return False  # wherever it is believed to be
        return abs(angle_deg - axis.count.angle_deg) < FINEST_DEG

    def is_direct(self, index: int, angle_deg: float) -> bool:
        return True

    def move(self, goals: Goals, errand: Errand) -> bool:
        trips = [self._trip_to(self.axes[index], deg, errand) for index, deg in goals.items()]
        if len(trips) > 1 and any(trip.axis.free_s > -inf for trip in trips):
            # While one motor cools, the other is not started again for the sensor's noise.
            for trip in trips:
                if trip.watched and abs(trip.left_deg) < self.resolution_deg(trip.axis.index):
                    trip.outcome = trip.outcome or "arrived"
        if errand.purpose == "stow":  # the wind does not wait for taps that change nothing
            trips.sort(key=lambda trip: abs(trip.left_deg) < TAP_DEG)
        self._make(trips, errand)
        for trip in trips:
            if not trip.watched and trip.outcome == "arrived":
                self._stowed_blind(trip)
        return all([self.verdicts.pass_on(trip) for trip in trips])  # noqa: C419

    def turn(self, index: int, by_deg: float, errand: Errand) -> bool:
        """What came of it is left in the axis's `last_trip`, for the caller to judge."""
        trip = Trip(self.axes[index], by_deg, NEAR_DEG[1])
        self._make([trip], errand)
        return trip.outcome == "arrived"

    def release(self, index: int) -> None:
        self.axes[index].motor.stop()

    def save(self) -> None:
        self._memory.save(self.axes.values())

    def _trip_to(self, axis: DcAxis, angle_deg: float, errand: Errand) -> Trip:
        by_deg = angle_deg - axis.count.angle_deg
        near_deg = Span(*NEAR_DEG).clamp(NEAR_SHARE * abs(by_deg))
        if errand.purpose == "track":
            at_limit = not self.reach(axis.index).inset(FINEST_DEG).holds(angle_deg)
            share = IDLE_AT_LIMIT_SHARE if at_limit else IDLE_SHARE
            near_deg = share * self._config.tracking.tolerance_deg
        trip = Trip(axis, by_deg, near_deg)
        if not self.is_blind(axis.index):
            axis.stowed_blind = False
        elif errand.purpose != "stow":
            trip.outcome = "blind"
        elif axis.stowed_blind:
            trip.outcome = "arrived"
        elif axis.blind_end_way:
            by_deg = axis.blind_end_way * SLOW_DAY * (axis.sweep.width_deg + 10)
            trip = Trip(axis, by_deg, near_deg, watched=False)
        elif axis.config.blind_stow == "timed" and axis.habits.speed_dps(angle_deg, by_deg):
            trip.watched = axis.deg_per_edge(angle_deg) is not None
        if errand.purpose == "track" and (abs(by_deg) < near_deg or self._overshot(axis, by_deg)):
            trip.outcome = trip.outcome or "arrived"
        return trip

    def _overshot(self, axis: DcAxis, by_deg: float) -> bool:
        recent = self._timebase.monotonic_s() < axis.motor.stopped_s + CAUGHT_UP_S
        tolerance_deg = self._config.tracking.tolerance_deg
        return recent and 0 < -by_deg * axis.last_way < tolerance_deg

    def _stowed_blind(self, trip: Trip) -> None:
        axis = trip.axis
        axis.stowed_blind = True
        if axis.blind_end_way:
            angle_deg = self.reach(axis.index)[axis.blind_end_way > 0]
            self._position.set(axis.index, angle_deg, "home")
        self._emit(Event(INFO, "position", f"Stowed {axis.name} without the sensor."))

    def _make(self, trips: Sequence[Trip], errand: Errand) -> None:
        for trip in trips:
            axis, was_known = trip.axis, trip.axis.count.known
            axis.free_s, axis.last_trip = -inf, trip
            axis.lean_unknown = axis.index > 0 and not self._position.axes[0].known
            axis.look_for_straying()
            if was_known and not axis.count.known:
                trip.outcome = "cut-short"
        while pending := [trip for trip in trips if not trip.outcome]:
            chosen = pending[:1] if self._config.motors.one_at_a_time else pending
            runs = {trip: run for trip in chosen if (run := self._next_run(trip, errand))}
            if runs:
                self._run(runs, errand)
        for trip in trips:
            if trip.outcome == "blind":
                trip.axis.free_s = self._timebase.monotonic_s() + BLIND_RETRY_S

    def _next_run(self, trip: Trip, errand: Errand) -> Run | None:
        axis, now_s = trip.axis, self._timebase.monotonic_s()
        if errand.purpose == "stow":
            return Run(axis, trip.left_deg, inf, trip.watched)
        run = Run(axis, trip.left_deg, axis.duty.left_s(now_s), trip.watched)
        # It waits until one run will do, but a run that was only cut for a look goes on.
        need_s = min(1.1 * run.needs_s + 0.5, WORTH_GOING_ON_S if trip.gone_deg else inf)
        if not (wait_s := axis.duty.wait_s(now_s, need_s)):
            return run
        trip.outcome, axis.free_s = "cooling", now_s + wait_s
        return None

    def _run(self, runs: dict[Trip, Run], errand: Errand) -> None:
        servo = Servo(list(runs.values()), errand, self.sensor, self._position, self._timebase)
        servo.prepare()
        for trip, run in runs.items():
            if errand.brakes() or errand.halts(run.axis.index, run.way):
                trip.outcome = "cut-short"
            elif run.watched and not servo.datum and not run.by_pulses:
                trip.outcome = "blind"
        if any(trip.outcome for trip in runs):
            return
        axes = self.axes.values()
        if not all(self._memory.before_run(axes, run.axis, run.most_s) for run in runs.values()):
            for run in runs.values():
                run.axis.booked = None
            return
        servo.drive()
        servo.settle(bystanders := self._bystanders(runs.values()))
        for run in bystanders:
            self.verdicts.on_bystander(run)
        for trip, run in runs.items():
            if any(other.runs_on for other in bystanders):
                trip.after_shaken(run)
            else:
                trip.after(run, errand.brakes())
            self._verifier.blur(run.axis.index, run.doubt_deg)
            self.verdicts.on_run(trip, run)
        if any(run.axis.booked for run in runs.values()):
            for run in runs.values():
                run.axis.booked = None
            self.save()

    def _bystanders(self, runs: Collection[Run]) -> list[Run]:
        """A motor that was never seen to stop may be what shakes and turns the sensor."""
        busy, bystanders = [run.axis for run in runs], []
        for axis in self.axes.values():
            if axis not in busy and axis.stop_unseen and axis.last_trip:
                axis.look_for_straying()
                bystanders.append(Run.at_rest(axis, axis.last_trip.way))
        return bystanders
