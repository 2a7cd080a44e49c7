"""The count says how far, the sensor says where: corrects the count when evidence demands it."""

from collections.abc import Callable
from math import copysign, inf

from tracker.api.events import INFO, Event, EventSink
from tracker.api.status import TrustStatus
from tracker.control.faults import FaultBoard
from tracker.control.motion.jams import STALLED_SHARE, AxisTrouble, StallWatch
from tracker.control.motion.position import Position
from tracker.control.pose.compass import Compass
from tracker.control.pose.evidence import Checker, Evidence
from tracker.control.pose.heading_test import AXIS
from tracker.control.pose.raw_check import RawChecker
from tracker.hardware.protocols import Timebase
from tracker.mount.axis import Axis
from tracker.mount.geometry import Span, shortest_turn_deg

# An axis can be this far outside its limits: the gap to the hard stop, and the sensor's error.
OVERTRAVEL_DEG = 15.0


class Verifier:
    def __init__(
        self,
        position: Position,
        troubles: tuple[AxisTrouble, ...],
        timebase: Timebase,
        faults: FaultBoard,
        emit: EventSink,
        interrupted: Callable[[], bool],
    ) -> None:
        self._position = position
        self._troubles = troubles
        self._timebase = timebase
        self._faults = faults
        self._emit = emit
        self._interrupted = interrupted
        self.checker: Checker | None = None
        self.checked_s = -inf
        self._driven_deg = [0.0] * len(self._troubles)  # since the last check
        self._unmended_deg = [0.0] * len(self._troubles)  # errors that have yet to be proved
        self._seen_sides = [axis.slack_side for axis in position.axes]  # at the last check
        self.uneasy = True  # it should look again soon
        self.watching = [False for _ in troubles]  # whether the last check would show a stall
        self._watches = [StallWatch() for _ in troubles]

    @property
    def driven_deg(self) -> float:
        return max(map(abs, self._driven_deg))

    @property
    def could_find_again(self) -> bool:
        """Whether the sensor alone would bring back every angle after a power cut."""
        return all(self.watching) and bool(self.checker and self.checker.could_find_again)

    @property
    def compass(self) -> Compass | None:
        return self.checker.compass if isinstance(self.checker, RawChecker) else None

    def trust(self) -> TrustStatus | None:
        checker = self.checker
        return checker.trust() if isinstance(checker, RawChecker) else None

    def use(self, checker: Checker | None) -> None:
        self.checker, self.checked_s, self.watching = checker, -inf, [False] * len(self._troubles)
        for index, axis in enumerate(self._position.axes):
            self._watches[index].reset()
            self._unmended_deg[index] = 0.0
            if checker and axis.doubt_deg:
                self.doubt(index)

    def save_what_was_learnt(self) -> None:
        if self.checker:
            self.checker.save()

    def stand_aside(self) -> None:
        """Until the next `use`, whoever moves the mount watches it too."""
        self.use(None)
        self.watching = [True] * len(self._troubles)

    def doubt(self, index: int) -> None:
        """The count has just been set from something rougher than the calibrated sensor."""
        self._watches[index].reset()
        self._unmended_deg[index] = 0.0
        self._position.axes[index].unsure_travel_deg = 0.0
        self.checked_s = -inf
        if self.checker:
            self.checker.loosen(index, max(2.0, self._position.axes[index].doubt_deg))

    def blur(self, index: int, by_deg: float) -> None:
        """The count may have strayed by this much, as is its nature: that is no slip."""
        if self.checker:
            self.checker.loosen(index, by_deg)

    def referred(self, index: int) -> None:
        """The count has just been set from a switch."""
        self._watches[index].reset()
        self._unmended_deg[index] = 0.0
        self._position.axes[index].unsure_travel_deg = None
        if self.checker:
            self.checker.referred(index)

    def room(self, index: int) -> Span:
        """Where an axis may be sent, whatever comes of the questions that are open about it."""
        axis, span = self._position.axes[index], self._position.safe_span(index)
        if not span.limited or not self.checker:
            return span
        # With its slack in doubt, a move may carry the load further than planned.
        half_gap_deg = 0.0 if axis.slack_known else axis.backlash_deg / 2
        side = self._seen_sides[index] if self._driven_deg[index] else axis.slack_side
        inner = Span(
            span.min_deg + (1 + side) * half_gap_deg, span.max_deg - (1 - side) * half_gap_deg
        )
        below_deg = above_deg = self._unmended_deg[index]
        if (compass := self.compass) and index == AXIS:
            fear = compass.fear
            turn_deg = self._wound_deg(axis, fear.turn_deg) - axis.angle_deg
            turn_deg += copysign(fear.further_deg, turn_deg)
            # There has to be room for the swing that will settle it.
            either_deg = min(fear.either_way_deg, span.width_deg / 4)
            below_deg, above_deg = min(turn_deg, -either_deg), max(turn_deg, either_deg)
        # It may stay inside these margins, but not be driven any further into them.
        here_deg = span.clamp(axis.angle_deg)
        return Span(
            min(inner.min_deg - min(below_deg, 0.0), here_deg),
            max(inner.max_deg - max(above_deg, 0.0), here_deg),
        )

    def stall_travel_deg(self, index: int) -> float:
        travel_deg = self.checker.stall_travel_deg if self.checker else 0.0
        return travel_deg + self._position.axes[index].backlash_deg

    def forget_travel(self, index: int) -> None:
        self._watches[index].reset()

    def driven(self, index: int, by_deg: float) -> None:
        self._driven_deg[index] += by_deg
        self._watches[index].driven(by_deg)
        axis = self._position.axes[index]
        if axis.unsure_travel_deg not in (None, inf):
            self.blur(index, axis.backlash_deg / 2)
            travel_deg = (axis.unsure_travel_deg or 0.0) + by_deg
            # Once across the gap, it takes a look to say how far the load has come.
            across = inf if self.checker else None
            axis.unsure_travel_deg = across if abs(travel_deg) > axis.backlash_deg else travel_deg

    def check(self) -> bool:
        """Look at the sensor, with the mount at rest. True if an axis had slipped."""
        if self.checker is None:
            return False
        axes = self._position.axes
        findings = self.checker.check(axes, self._driven_deg) or (None,) * len(axes)
        if any(findings) or not self._interrupted():  # one that was cut short is still due
            self.checked_s = self._timebase.monotonic_s()
        self.uneasy = not any(findings) or self.checker.uneasy
        slips = []
        for index, evidence in enumerate(findings):
            if axes[index].unsure_travel_deg == inf:
                axes[index].unsure_travel_deg = None
            self._unmended_deg[index] = evidence.unmended_deg if evidence else 0.0
            self.watching[index] = evidence is not None and evidence.shows_stalls
            if evidence is None:
                self._watches[index].reset()
            elif not self._position.axes[index].known:
                self._locate(index, evidence)
            else:
                self._weigh(index, evidence)
                if evidence.slipped:
                    name = self._position.names[index]
                    by_deg = shortest_turn_deg(evidence.error_deg)
                    slips.append(f"{name} was {by_deg:+.1f}° from its count")
        self._driven_deg = [0.0] * len(self._troubles)
        self._seen_sides = [axis.slack_side for axis in axes]
        if any(findings):
            self._faults.update("position-slipped", " and ".join(slips) or None)
        if any(evidence and evidence.correct and evidence.worth_saving for evidence in findings):
            self._position.save()
        return bool(slips)

    def _locate(self, index: int, evidence: Evidence) -> None:
        axis = self._position.axes[index]
        angle_deg = axis.angle_deg + evidence.error_deg
        choices = axis.span.inset(-OVERTRAVEL_DEG).windings(angle_deg, axis.span.middle_deg)
        # With more than a turn of travel, the sensor cannot tell how the cable is wound.
        if len(choices) == 1:
            self._position.set(index, choices[0], "sensor", evidence.doubt_deg)
            axis.unsure_travel_deg = 0.0
            message = f"The sensor puts {self._position.names[index]} at {choices[0]:.1f}°."
            self._emit(Event(INFO, "position", message))

    def _weigh(self, index: int, evidence: Evidence) -> None:
        axis = self._position.axes[index]
        angle_deg = self._wound_deg(axis, evidence.error_deg)
        if evidence.correct:
            slack_side = axis.slack_side
            if evidence.in_slack and axis.backlash_deg:
                if abs(evidence.error_deg) > axis.backlash_deg / 2:
                    axis.fell_to(angle_deg)
                slack_side = Span(-1, 1).clamp(
                    slack_side - 2 * evidence.error_deg / axis.backlash_deg
                )
            elif not evidence.driven_in and self._hides_slack(index, evidence.error_deg):
                slack_side, axis.unsure_travel_deg = 0.0, 0.0
            reference = "sensor" if evidence.doubt_deg else axis.reference
            self._position.set(index, angle_deg, reference, evidence.doubt_deg, slack_side)
        if evidence.shows_stalls:
            travel_deg = self.stall_travel_deg(index)
            if direction := self._watches[index].seen(angle_deg, travel_deg):
                self._lose_slack(index)
                message = f"{self._position.names[index]} does not follow its motor"
                self._troubles[index].strike("stalled", message, direction)

    @staticmethod
    def _wound_deg(axis: Axis, error_deg: float) -> float:
        """After a shove of over half a turn, the nearer winding may not be a possible one."""
        angle_deg = axis.angle_deg + shortest_turn_deg(error_deg)
        if axis.span.limited and not axis.span.holds(angle_deg):
            choices = axis.span.inset(-OVERTRAVEL_DEG).windings(angle_deg, angle_deg)
            return min(choices or [angle_deg], key=lambda choice: abs(choice - axis.angle_deg))
        return angle_deg

    def _hides_slack(self, index: int, error_deg: float) -> bool:
        """Whether this slip may have left the load anywhere in its backlash."""
        axis, driven_deg = self._position.axes[index], self._driven_deg[index]
        if not axis.backlash_deg:
            return False
        if abs(driven_deg) > axis.backlash_deg and 1 + error_deg / driven_deg > STALLED_SHARE:
            return False  # the motor has just moved the load, and so is against it
        # While the slack is in doubt anyway, an error of its size is no new push.
        return abs(error_deg) > axis.backlash_deg * (0.5 if axis.slack_known else 1.0)

    def _lose_slack(self, index: int) -> None:
        axis = self._position.axes[index]
        axis.set_angle(axis.angle_deg, slack_side=0.0)
        axis.unsure_travel_deg = 0.0
