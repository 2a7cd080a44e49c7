"""The runs that take one axis to an angle, and what is learnt and concluded from each."""

from math import copysign, hypot, inf
from typing import Literal

from tracker.control.motion.dc.axis import DcAxis, Push
from tracker.control.motion.dc.progress import WINDOW_S, tap_worth_s
from tracker.control.motion.dc.run import SAMPLE_PERIODS_S, Run

Outcome = Literal[
    "arrived", "blocked", "wrong-way", "runaway", "no-pulses", "blind", "cooling", "cut-short"
]

# Runs that lead nowhere before that is believed: going on, and turning back through the slack.
FRUITLESS_RUNS = (2, 3)
FRUITLESS_SHARE = 0.3  # of the way that such a run mostly goes
# What those runs must have been good for. Taking a jam for an end costs little, unlike the reverse.
PUSHED_DEG, PUSHED_AT_END_DEG, PUSHED_S = 3.0, 1.0, 4.0
UNLEARNT_PUSHED_S = 20.0  # in a sweep, a slow drive's way may be lost in the rocking
PLAINLY_WRONG_DEG = 2.0
MOST_TOUCH_UPS = 3
MOST_HOPS = 40  # a run that is cut as stalled, but has got somewhere
MEASURABLE_DEG = 0.3
SHORTEST_LESSON_S = 1.0
TELLING_DEG = (3.0, 8.0)  # for the scale of pulses, which count the slack of a reversal too
SCALE_DOUBT = 0.05  # gravity and the gyro differ by a share of the way, and that is no coast


class Trip:
    """It never turns back: an overshoot costs less than a reversal, and the sun makes it good."""

    def __init__(self, axis: DcAxis, by_deg: float, near_deg: float, watched: bool = True) -> None:
        self.axis, self.way, self.watched = axis, int(copysign(1, by_deg)), watched
        self.outcome: Outcome | None = None
        self.gone_deg = 0.0
        self._distance_deg, self._near_deg = abs(by_deg), near_deg
        self._backwards = self._touch_ups = self._hops = 0

    @property
    def left_deg(self) -> float:
        return self.way * (self._distance_deg - self.gone_deg)

    @property
    def at_an_edge(self) -> bool:
        axis, count = self.axis, self.axis.count
        return count.known and axis.habits.may_be_end(
            self.way, count.angle_deg, count.span, axis.surveying or axis.lean_unknown
        )

    def after(self, run: Run, interrupted: bool) -> None:
        self.gone_deg += run.went_deg
        self._backwards = self._backwards + 1 if run.ending == "backwards" else 0
        self._touch_ups += run.ending == "there"
        if run.runs_on:
            self.outcome = "runaway"
        elif run.ending == "told" or (interrupted and run.rest_deg is None):
            self.outcome = "cut-short"
        elif not self.watched:
            self.outcome = "arrived" if run.ending == "there" else None
        elif run.rest_deg is None:
            self.outcome = "blind"
        else:
            self.outcome = self._judge(run, run.rest_deg)

    def after_shaken(self, run: Run) -> None:
        """The other motor runs on, so the readings are too rough to judge or learn by."""
        self.gone_deg += run.went_deg
        stuck: Outcome = "cut-short" if run.went_deg > PUSHED_AT_END_DEG else "blind"
        self.outcome = "arrived" if run.ending == "there" else stuck

    def _judge(self, run: Run, gone_deg: float) -> Outcome | None:
        if self.axis.counter and not run.edges and gone_deg > 3 * MEASURABLE_DEG:
            return "no-pulses"
        if gone_deg < -PLAINLY_WRONG_DEG or (self._backwards > 1 and not self.axis.seen):
            return "wrong-way"
        if gone_deg >= FRUITLESS_SHARE * run.usual_deg or gone_deg > PUSHED_DEG:
            self._got_on(run, gone_deg)
        elif outcome := self._got_nowhere(run, gone_deg):
            self.axis.push = Push()
            return outcome
        if self._distance_deg - self.gone_deg < self._near_deg or self._touch_ups > MOST_TOUCH_UPS:
            return "arrived"
        return "blocked" if self._hops > MOST_HOPS else None

    def _got_nowhere(self, run: Run, gone_deg: float) -> Outcome | None:
        """Short runs add up, also from one trip to the next."""
        axis = self.axis
        axis.push = push = axis.push if axis.push.way == self.way else Push(self.way)
        # Most of a tap's way is coast, which is too roughly known to prove a jam.
        powered_deg = min(run.usual_deg, (run.usual_dps or inf) * run.ran_s)
        push.add(run.ran_s, powered_deg, gone_deg)
        push.hums += run.hummed
        # A welded power relay takes it back to its end each time that the other one drops.
        axis.has_strayed |= push.hums > 1
        enough_deg = PUSHED_AT_END_DEG if self.at_an_edge else PUSHED_DEG
        enough_s = UNLEARNT_PUSHED_S if axis.surveying and not self.at_an_edge else PUSHED_S
        enough = push.usual_deg > enough_deg or push.ran_s > enough_s
        if not enough or push.runs < FRUITLESS_RUNS[run.turns_back]:
            return None
        wrong = push.gone_deg < -max(3 * MEASURABLE_DEG, push.usual_deg / 3)
        return "wrong-way" if wrong else "blocked"

    def _got_on(self, run: Run, gone_deg: float) -> None:
        stalled = run.ending == "stalled"
        self.axis.last_way = self.way if gone_deg > MEASURABLE_DEG else self.axis.last_way
        self.axis.push = Push(self.way)
        if stalled:
            self._hops += 1
            self.axis.push.add(WINDOW_S, 0.0, 0.0)
        # A long run that stalled has stood for an unknown time. A short one may just be slow.
        ran_on = run.strayed and run.ran_on_deg >= 0  # one that fell short has much to teach
        sound = self.axis.surveying or not (self.axis.has_strayed or ran_on)
        if sound and run.ran_s > SHORTEST_LESSON_S and (not stalled or run.ran_s < WINDOW_S + 0.5):
            self._learn(run, gone_deg)
        if self.axis.counter and not self.axis.counted and run.edges > 5:
            self._learn_scale(run, gone_deg)

    def _learn_scale(self, run: Run, gone_deg: float) -> None:
        """Also from a run-on: a wrong scale would make every run seem to be one."""
        curve = self.axis.habits.deg_per_edge
        if gone_deg > TELLING_DEG[run.turns_back] or (
            not curve.stretches and run.ran_s > SHORTEST_LESSON_S
        ):
            curve.learn(run.from_deg, run.from_deg + self.way * gone_deg, gone_deg / run.edges)

    def _learn(self, run: Run, gone_deg: float) -> None:
        axis, habits, to_deg = self.axis, self.axis.habits, run.from_deg + self.way * gone_deg
        habit = habits.way(self.way)
        if not (axis.counter or run.has_gap) and gone_deg > MEASURABLE_DEG:
            margin_deg = 0.3 * gone_deg + MEASURABLE_DEG + 2 * axis.rocking_deg
            agrees = abs(run.spun_deg - gone_deg) < margin_deg
            if habits.gyro_agrees and not agrees:
                axis.sample_period_s = SAMPLE_PERIODS_S[0]  # gravity alone needs many more
            habits.gyro_agrees = agrees and (habits.gyro_agrees or run.spun_deg > gone_deg / 2)
        if self.at_an_edge and not axis.surveying and gone_deg < 0.7 * run.usual_deg:
            return  # it may have met its end switch
        moving_s = tap_worth_s(run.ran_s, habit.coast_s) - axis.config.soft_start_s / 3
        habit.speed_dps.learn(run.from_deg, to_deg, gone_deg / max(moving_s, run.ran_s / 2))
        if run.usual_dps and run.ending == "there":
            seen_deg = hypot(run.reckoning.doubt_deg, SCALE_DOUBT * gone_deg)
            doubt_deg = hypot(axis.rocking_deg, 0.0 if run.by_pulses else seen_deg)
            coast_deg = (run.counted_deg if run.by_pulses else gone_deg) - run.gone_at_cut_deg
            habits.learn_coast(self.way, coast_deg / run.usual_dps, doubt_deg / run.usual_dps)
