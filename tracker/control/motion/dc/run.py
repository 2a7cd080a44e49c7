"""One run of a DC motor, from the closing of its relay to the opening."""

from math import copysign, inf, sqrt
from typing import Literal

from tracker.control.motion.dc.axis import STRAYED_DEG, DcAxis
from tracker.control.motion.dc.progress import (
    UNKNOWN_RATE,
    WINDOW_S,
    Rate,
    Recent,
    Reckoning,
    blend,
    tap_s,
    tap_worth_s,
)
from tracker.mount.dc_habits import SLOWEST_DPS
from tracker.mount.geometry import Span

# Below this share of its usual speed it has stalled: more if noise could hide a standstill.
STALLED_SHARES, SURE_BY = Span(0.3, 0.6), 3.3
TRIAL_S = 2.7  # the longest run that is made before the speed is known
SLACK_DEG = (0.1, 0.6)  # how unsure the start is: going on, and turning back
SAMPLE_PERIODS_S = (0.02, 0.2)
CLEAR_BY = 9.0  # the speed is to be this many times the doubt about it
LEAST_BIAS_DOUBT_DPS = 0.02
LOOK_PERIOD_S, GAP_S = 0.095, 0.6
BRISK_DAY = 1.4  # warmth and a full battery
# The doubt about how far it went, by what has told that.
COUNTED_SHARE, SEEN_SHARE, RECKONED_SHARE, UNSEEN_SHARE, UNSEEN_DEG = 0.001, 0.08, 0.25, 0.3, 1.0

Ending = Literal["there", "stalled", "backwards", "timed-out", "told"]


class Run:
    """Decides when to cut the power. What the run came to is measured afterwards, at rest."""

    def __init__(self, axis: DcAxis, by_deg: float, allowed_s: float, watched: bool) -> None:
        self.axis, self.way = axis, int(copysign(1, by_deg))
        self.from_deg = axis.count.angle_deg
        self.direction = self.way * axis.habits.sense
        self.watched = watched
        self.distance_deg = abs(by_deg)
        self._coast_s = axis.habits.way(self.way).coast_s
        mean_dps = axis.habits.speed_dps(self.from_deg, by_deg)
        self.usual_dps = axis.habits.speed_dps(self.from_deg, self.way * 0.1)
        self.needs_s = abs(by_deg) / (mean_dps or SLOWEST_DPS) + axis.config.soft_start_s / 2
        if watched and not mean_dps:
            self.needs_s = allowed_s = min(self.needs_s, TRIAL_S)
        self.most_s = min(allowed_s, 1.6 * self.needs_s + 2)
        self.turns_back = self.way != axis.last_way
        doubt = 0.1 if axis.habits.way(self.way).speed_dps.knows(self.from_deg + by_deg) else 0.3
        speed_dps = (self.usual_dps if watched else mean_dps) or SLOWEST_DPS
        self.reckoning = Reckoning(speed_dps, doubt, SLACK_DEG[self.turns_back], axis.shake_deg)
        self._tap_s = tap_s(self.distance_deg / speed_dps, self._coast_s) if mean_dps else 0.0
        self._angles, self._rates, self._pulses = Recent(), Recent(), Recent()
        self._first_edges = self._edges = 0
        self.by_pulses = axis.deg_per_edge(self.from_deg) is not None
        self.counted_deg = 0.0
        self.spun_deg = 0.0
        self.has_gap = False  # in its samples, so that `spun_deg` is not the whole turn
        self._watched_s = 0.0
        self._seen_s = -inf
        self.started_s = self.age_s = 0.0
        self.ending: Ending | None = None
        self.ran_s = self.gone_at_cut_deg = 0.0
        self.rest_deg: float | None = None  # how far it went, as measured afterwards
        self.runs_on = self.rests = False  # as far as has been seen
        self.hummed = False  # the sensor was still shaken after its coast, but not for long

    @classmethod
    def at_rest(cls, axis: DcAxis, way: int) -> "Run":
        """One that is only measured."""
        run = cls(axis, copysign(0.0, way), 0.0, True)
        run.begin(0.0)
        run.ending, run.rest_deg = "told", 0.0
        return run

    @property
    def edges(self) -> int:
        return self._edges - self._first_edges

    @property
    def gone_deg(self) -> float:
        return self.counted_deg if self.by_pulses else max(self.reckoning.gone_deg, 0.0)

    @property
    def went_deg(self) -> float:
        """In wind a short run is better known by its length than by two readings."""
        if self.rest_deg is None:
            return self._reckoned_deg
        return self._reckoned_deg + self._belief_in_rest * (self.rest_deg - self._reckoned_deg)

    @property
    def ran_on_deg(self) -> float:
        return self.went_deg - self._reckoned_deg if self.ending == "there" else 0.0

    @property
    def strayed(self) -> bool:
        """Further than it was steered or, if the steering failed, than it could go in that time."""
        if self.ending == "there":
            return abs(self.ran_on_deg) > STRAYED_DEG
        beyond_deg = self.went_deg - self._reckoned_deg - STRAYED_DEG
        followed = self.usual_dps and self.ending == "timed-out" and not self.has_gap
        if followed and beyond_deg > (not self.hummed) * SEEN_SHARE / 2 * self.went_deg:
            return True
        habits, went_deg = self.axis.habits, self.way * (self.rest_deg or 0.0)
        speeds_dps = (
            habits.speed_dps(self.from_deg, went_deg) or inf,
            habits.speed_dps(self.from_deg + went_deg, -went_deg) or inf,
        )
        most_deg = BRISK_DAY * max(speeds_dps) * (self.ran_s + self._coast_s)
        return abs(went_deg) > most_deg + UNSEEN_DEG + 3 * self.axis.rocking_deg

    @property
    def set_out_well(self) -> bool:
        return self.ending != "backwards" and self.spun_deg > STRAYED_DEG / 3

    @property
    def doubt_deg(self) -> float:
        if self.rest_deg is None:
            return UNSEEN_DEG + UNSEEN_SHARE * abs(self.went_deg)
        if self.axis.counted:
            return COUNTED_SHARE * abs(self.went_deg)
        rocking_deg = self.axis.rocking_deg * sqrt(self._belief_in_rest)
        return 2 * rocking_deg + SEEN_SHARE * abs(self.went_deg)

    @property
    def usual_deg(self) -> float:
        """How far so long a run mostly goes."""
        return (self.usual_dps or SLOWEST_DPS) * tap_worth_s(self.ran_s, self._coast_s)

    @property
    def wants_sensor(self) -> bool:
        """Pulses tell all but the direction, and that only at the start."""
        return self.watched and (not self.by_pulses or self.age_s < TRIAL_S)

    @property
    def wants_gravity(self) -> bool:
        """With a gyro to show a stall, a few samples are enough for the angle."""
        due = not self.axis.habits.gyro_agrees or self.age_s - self._seen_s > 2 * LOOK_PERIOD_S
        return self.axis.seen and due

    def begin(self, now_s: float) -> None:
        self.started_s = now_s
        self._first_edges = self._edges = self.axis.counter.edges() if self.axis.counter else 0

    def end(self) -> None:
        axis = self.axis
        axis.motor.stop()
        axis.duty.ran(self.started_s, axis.motor.stopped_s)
        axis.shake_deg = self.reckoning.shake_deg
        self.ran_s, self.gone_at_cut_deg = axis.motor.stopped_s - self.started_s, self.gone_deg
        self.has_gap |= self.ran_s - self.age_s > GAP_S

    def advance(self, now_s: float, rate_dps: float | None) -> None:
        step_s, self.age_s = now_s - self.started_s - self.age_s, now_s - self.started_s
        self.has_gap |= step_s > GAP_S
        if rate_dps is not None:
            self._rates.add(self.age_s, rate_dps * self.way)
            self.spun_deg += rate_dps * self.way * step_s
        if rate_dps is not None and self.axis.habits.gyro_agrees:
            self.reckoning.advance_by_gyro(self.age_s, rate_dps * self.way)
        else:
            self.reckoning.advance(self.age_s)
        self.count_pulses()
        if self.by_pulses:
            self._pulses.add(self.age_s, self.counted_deg)

    def count_pulses(self) -> None:
        if self.axis.counter:
            edges = self.axis.counter.edges()
            scale = self.axis.deg_per_edge(self.from_deg + self.way * self.counted_deg) or 0.0
            self.counted_deg += (edges - self._edges) * scale
            self._edges = edges

    def see_angle(self, angle_deg: float) -> None:
        self._seen_s = self.age_s
        self._angles.add(self.age_s, self.reckoning.see((angle_deg - self.from_deg) * self.way))

    def review(self, bias_doubt_dps: float) -> float:
        """Sets `ending` if the power is to go off, or else says how soon to be asked again."""
        period_s, left_s = SAMPLE_PERIODS_S[1], self._tap_s - self.age_s
        if not self._tap_s:
            left_s = (self.distance_deg - self.gone_deg) / self._speed_dps - self._coast_s
        if left_s < 0.005:
            self.ending = "there"
        elif self.watched:
            if self.age_s - self._watched_s > LOOK_PERIOD_S:
                self._watch(bias_doubt_dps)
            period_s = self.axis.sample_period_s if self.wants_sensor else period_s
        return min(left_s, period_s, max(self.most_s - self.age_s, 0.005))

    @property
    def _speed_dps(self) -> float:
        usual_dps = self.usual_dps or SLOWEST_DPS
        return usual_dps if self.by_pulses else max(self.reckoning.speed_dps, 0.3 * usual_dps)

    @property
    def _reckoned_deg(self) -> float:
        if self._tap_s:
            return self._speed_dps * tap_worth_s(self.ran_s, self._coast_s)
        return self.gone_at_cut_deg + self._coast_s * self._speed_dps

    @property
    def _belief_in_rest(self) -> float:
        if self.by_pulses or self.ending != "there":
            return 1.0
        doubt_deg = RECKONED_SHARE * self._reckoned_deg + SLACK_DEG[self.turns_back]
        variance = doubt_deg**2 + self.axis.rocking_deg**2
        surprised = ((self.rest_deg or 0.0) - self._reckoned_deg) ** 2 > 4 * variance
        return 1.0 if surprised else doubt_deg**2 / variance

    def _watch(self, bias_doubt_dps: float) -> None:
        axis, age_s = self.axis, self.age_s
        self._watched_s = age_s
        if self.usual_dps and abs(self.gone_deg) > 2:
            here_deg = self.from_deg + self.way * self.gone_deg
            self.usual_dps = axis.habits.speed_dps(here_deg, self.way * 0.1)
        usual_dps = self.usual_dps or 0.0
        rate = gravity = UNKNOWN_RATE
        if self.wants_sensor:
            rate = gravity = self._angles.slope(age_s, self.reckoning.shake_deg)
            if axis.habits.gyro_agrees or not axis.seen:
                doubt_dps = max(bias_doubt_dps, LEAST_BIAS_DOUBT_DPS)
                rate = blend(gravity, self._rates.mean(age_s, doubt_dps))
        if age_s > WINDOW_S / 2 and rate.dps + 3 * rate.spread_dps < -0.1 * usual_dps:
            self.ending = "backwards"
        elif age_s >= WINDOW_S and usual_dps:
            if self.by_pulses:
                rate = self._pulses.slope(age_s, 0.0)
            else:
                self._suit_sampling(rate, usual_dps)
            share = STALLED_SHARES.clamp(SURE_BY * rate.spread_dps / usual_dps)
            # The gyro's bias can shift, so it is not left to outvote gravity that is sure.
            if min(rate.dps, gravity.dps + 4 * gravity.spread_dps) < share * usual_dps:
                self.ending = "stalled"

    def _suit_sampling(self, rate: Rate, usual_dps: float) -> None:
        """A slow axis under a motor that shakes needs many samples, and a brisk one few."""
        axis, (shortest_s, longest_s) = self.axis, SAMPLE_PERIODS_S
        if rate.spread_dps < inf:
            clear = usual_dps > CLEAR_BY * rate.spread_dps
            period_s = axis.sample_period_s * (1.03 if clear else 0.93)
            axis.sample_period_s = min(max(period_s, shortest_s), longest_s)
