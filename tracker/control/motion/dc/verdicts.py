"""What it means when a DC axis does not get there: an end switch, or a fault."""

from dataclasses import dataclass
from math import inf

from tracker.api.events import INFO, Event, EventSink
from tracker.control.motion.dc.axis import STRAYED_DEG
from tracker.control.motion.dc.run import Run
from tracker.control.motion.dc.trip import Trip
from tracker.control.motion.jams import AxisTrouble
from tracker.hardware.protocols import Timebase

NEAR_LIMIT_DEG = 6.0
PLAINLY_STRAYED_DEG = 6.0  # more than any shaking could feign
DOUBTFUL_END_S, ROUGH_END_S = 86400.0, 10800.0


@dataclass
class Verdicts:
    _troubles: tuple[AxisTrouble, ...]
    _timebase: Timebase
    _emit: EventSink

    def pass_on(self, trip: Trip) -> bool:
        """True if the axis has got as far as it can."""
        axis, name = trip.axis, trip.axis.name
        trouble = self._troubles[axis.index]
        match trip.outcome:
            case "blocked" if trip.at_an_edge:
                self._note_end(trip)
                return True
            case "blocked" | "wrong-way" if axis.has_strayed:
                # A welded relay has taken it to its end, and brakes it against the other relay.
                self.runaway(trip, f"{name} has moved by itself, and does not obey")
            case "blocked":
                trouble.strike("stalled", f"{name} does not follow its motor", trip.way)
            case "no-pulses":
                trouble.strike("stalled", f"{name} turns, but gives no pulses", trip.way)
            case "wrong-way":
                trouble.strike("wrong-way", f"{name} turns the wrong way", trip.way, final=True)
        if trouble.name and axis.counted:
            axis.habits.unreferred_deg = axis.REFER_AFTER_DEG
        return trip.outcome == "arrived"

    def on_run(self, trip: Trip, run: Run) -> None:
        axis = run.axis
        arrived = trip.outcome == "arrived" and run.ending == "there"
        # Its leads are not swapped if they were right a moment ago, or if it set out the right way.
        was_right = (axis.stop_unseen and axis.last_way) or run.set_out_well
        goes_on = trip.outcome == "wrong-way" and bool(was_right)
        axis.came_to_rest(run.went_deg, run.strayed or goes_on, arrived)
        axis.stop_unseen = run.runs_on or (run.ending == "told" and not run.rests)
        if trip.outcome == "runaway":
            self._runs_on(trip)

    def on_bystander(self, run: Run) -> None:
        """An axis that was only measured, after a run of the other."""
        axis = run.axis
        far = abs(run.went_deg) > STRAYED_DEG + axis.count.doubt_deg
        axis.came_to_rest(run.went_deg, far, arrived=False)
        axis.stop_unseen = not run.rests
        if run.runs_on and axis.last_trip and axis.last_trip.outcome != "runaway":
            axis.last_trip.outcome = "runaway"
            self._runs_on(axis.last_trip)

    def _runs_on(self, trip: Trip) -> None:
        self.runaway(trip, f"{trip.axis.name} runs on with its relay switched off")

    def runaway(self, trip: Trip, message: str) -> None:
        trouble, trip.axis.has_strayed = self._troubles[trip.axis.index], False
        blamed = any(other.name == "runaway" for other in self._troubles if other is not trouble)
        if blamed and trip.axis.strayed_deg < PLAINLY_STRAYED_DEG:
            # That motor shakes the sensor, and the owner has been told to cut the power.
            trouble.strike("stalled", f"{trip.axis.name} does not follow its motor", trip.way)
            return
        trouble.strike("runaway", message, trip.way, final=True)
        trip.axis.distrust_count()
        trip.axis.motor.let_go()  # which stops it, if only active_low is wrong

    def _note_end(self, trip: Trip) -> None:
        axis, count = trip.axis, trip.axis.count
        axis.habits.way(trip.way).end_deg = count.angle_deg
        doubtful = count.span.inset(NEAR_LIMIT_DEG).holds(count.angle_deg) and not axis.surveying
        expires_s = self._timebase.monotonic_s() + DOUBTFUL_END_S if doubtful else inf
        if axis.lean_unknown:
            expires_s = self._timebase.monotonic_s() + ROUGH_END_S
        axis.ends_expire_s[trip.way] = expires_s
        message = f"The end switch of {axis.name} is at {count.angle_deg:.1f}°: it will stop short."
        self._emit(Event(INFO, "position", message))
