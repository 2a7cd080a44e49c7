"""What three channels of the sensor should read, given all that has been learnt about them."""

from collections.abc import Callable, Sequence
from math import dist, exp, hypot, log
from typing import NamedTuple

from tracker.control.pose.belief import Belief, Forecast, Links
from tracker.control.records import Learnt
from tracker.mount.geometry import Limits, Pose, Vector, cross, dot, with_angle

# The model's error is smooth, and is another this far away, or this much later.
LOCAL_DEG, LOCAL_S = 60.0, 43200.0
AGEING_S = 3e7  # over which offsets and drifts may change by as much as they were in doubt
# The share of a clear sky's light that becomes current: clouds and a full battery lower it.
SHARE, SHARE_SPREAD, SHARE_LASTS_S = 0.65, 0.45, 900.0
LEAST_SHARE, FULL_SHARE, MOST_SHARE = -0.3, 1.15, 1.7
LIKELY_CURRENT_UT = 6.0  # one that has only been seen under cloud may grow to this
BELIEVABLE_SPREADS = 2.0
CURRENT_S = 1e6  # of daylight, in which the current may change by its own size
PEAK_LASTS_S = 50000.0  # of daylight, over which the largest current of late is forgotten
LAPSE_S = 1200.0  # between two looks; anything may have happened in a longer pause
NUDGE_DEG = 0.01
# The states: three each of these, each axis's error, then the current's three and its share.
OFFSET, DRIFT, LOCAL, FIRST_AXIS = 0, 3, 6, 9
CHANNELS: tuple[Vector, ...] = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


class Look(NamedTuple):
    pose: Pose
    channels: Sequence[float]
    samples: float
    warming_k: float  # since the sweep
    time_s: float
    light: float  # on the panel under a clear sky, from 0 to 1
    limits: Limits = ()  # of the axes, where that decides between two poses
    heading_doubt_deg: float = 0.0  # on a leaning base, gravity depends a little on the heading


class Nature(NamedTuple):
    """Of one source, in its own unit."""

    predict: Callable[[Pose], Sequence[float]]
    axes: tuple[int, ...]  # that it watches
    noise: float  # of one sample
    scatter: float  # what the model misses
    drift_per_k: float  # how large that may be


class Outlook(NamedTuple):
    """The belief just before a look."""

    belief: Belief
    noise: float  # each channel's variance
    rocking_deg: float
    share_change: float  # how far the share may have changed since the look before


class Hearing(NamedTuple):
    """One way to account for a look."""

    belief: Belief
    forecast: Forecast
    news: Vector  # the look less the forecast
    slopes: dict[int, Vector]  # for a degree of each watched axis
    surprise: float  # chi-squared
    leftover: float  # what only a change of the offsets could explain

    @property
    def cost(self) -> float:
        """Minus twice the logarithm of the look's likelihood, so a vague forecast pays for that."""
        x, y, z = self.forecast.weights
        return self.surprise - log(dot(x, cross(y, z)))

    def resolution_deg(self, axis: int) -> float:
        """The standard deviation of the turn that this look alone would show."""
        return float((self.forecast.product(self.slopes[axis], self.slopes[axis]) + 1e-9) ** -0.5)

    def score(self, axis: int) -> float:
        """The turn that it does show, in those standard deviations."""
        return self.forecast.product(self.slopes[axis], self.news) * self.resolution_deg(axis)


class Expectation:
    def __init__(self, nature: Nature, has_current: bool) -> None:
        self.nature = nature
        self.errors = {axis: FIRST_AXIS + n for n, axis in enumerate(nature.axes)}
        first = FIRST_AXIS + len(nature.axes)
        self.current = range(first, first + 3 * has_current)
        self.share = first + 3

    def first_belief(self, learnt: Learnt) -> Belief:
        states = [*learnt.offsets, *learnt.drifts, *[(0.0, self.nature.scatter)] * 3]
        states += [(0.0, 0.0)] * len(self.errors)
        return Belief.of(
            states + ([*learnt.current, (SHARE, SHARE_SPREAD)] if self.current else [])
        )

    def outlook(
        self, belief: Belief, last: Look, look: Look, unrest: float, rocking_deg: float
    ) -> Outlook:
        """`unrest` is how much noisier than its nature the source has proved to be."""
        belief, nature, gap_s = belief.copy(), self.nature, abs(look.time_s - last.time_s)
        way = dist(last.pose, look.pose) / LOCAL_DEG
        kept, ageing = exp(-way * way - way / 5 - gap_s / LOCAL_S), (gap_s / AGEING_S) ** 0.5
        for n in range(3):
            belief.fade(LOCAL + n, kept, 0.0, nature.scatter * unrest)
            belief.widen(OFFSET + n, 10 * nature.drift_per_k * ageing)
            belief.widen(DRIFT + n, nature.drift_per_k * ageing)
        kept = exp(-gap_s / SHARE_LASTS_S)
        if self.current:
            # Or a current that was learnt too large would live on, with a share near zero.
            lit_s = look.light * min(gap_s, SHARE_LASTS_S)
            self._rescale(belief, exp(-lit_s / PEAK_LASTS_S))
            belief.fade(self.share, kept, SHARE, SHARE_SPREAD)
            size = hypot(*(belief.mean[index] for index in self.current))
            for index in self.current:
                belief.widen(index, size * (look.light * lit_s / CURRENT_S) ** 0.5)
        # The temperature comes in whole kelvins.
        noise = nature.noise**2 / look.samples + (0.3 * nature.drift_per_k) ** 2
        return Outlook(belief, noise * unrest**2, rocking_deg, SHARE_SPREAD * (1 - kept**2) ** 0.5)

    def known_current(self, belief: Belief) -> float:
        """Its size, or zero if its direction is not known."""
        size = hypot(*(belief.mean[index] for index in self.current))
        return size if size > 3 * max(map(belief.spread, self.current)) else 0.0

    def most_share(self, belief: Belief) -> float:
        size = self.known_current(belief)
        return max(MOST_SHARE, LIKELY_CURRENT_UT / size if size else 0.0)

    def regauge(self, belief: Belief) -> None:
        """More than the whole of the current means that the whole is larger."""
        if not self.current:
            return
        # Only what is beyond doubt counts, or the noise would ratchet the current up.
        if (factor := (belief.mean[self.share] - belief.spread(self.share)) / FULL_SHARE) > 1:
            self._rescale(belief, factor)

    def _rescale(self, belief: Belief, factor: float) -> None:
        for index in self.current:
            belief.fade(index, factor, 0.0, 0.0)
        belief.fade(self.share, 1 / factor, 0.0, 0.0)

    def pose(self, look: Look, mean: Sequence[float]) -> Pose:
        return tuple(
            angle_deg + mean[self.errors[axis]] if axis in self.errors else angle_deg
            for axis, angle_deg in enumerate(look.pose)
        )

    def slope(self, pose: Pose, predicted: Sequence[float], axis: int) -> Vector:
        a, b, c = predicted
        x, y, z = self.nature.predict(with_angle(pose, axis, pose[axis] + NUDGE_DEG))
        return ((x - a) / NUDGE_DEG, (y - b) / NUDGE_DEG, (z - c) / NUDGE_DEG)

    def hearing(self, outlook: Outlook, look: Look, turned: bool = False) -> Hearing:
        """A turn and the current are not linear, so each pass starts from what the last found."""
        belief, noise = outlook.belief, outlook.noise
        mean = found = belief.mean
        lit = bool(self.current) and look.light > 0
        if lit:
            most_share = self.most_share(belief)
            doubt = max(belief.spread(index) for index in self.current)
            noise += (look.light * outlook.share_change * doubt) ** 2
        steady = [(first + n, CHANNELS[n]) for first in (OFFSET, LOCAL) for n in range(3)]
        drifts = [(DRIFT + n, _times(CHANNELS[n], look.warming_k)) for n in range(3)]
        for number in range(3 if turned else 1 + lit):
            if turned or not number:
                about, pose = found, self.pose(look, found)
                predicted = self.nature.predict(pose)
                slopes = {axis: self.slope(pose, predicted, axis) for axis in self.errors}
            turns = [(self.errors[axis], slope) for axis, slope in slopes.items()]
            share = min(max(found[self.share], SHARE / 3), most_share) if lit else 0.0
            links = (
                drifts + turns + (self._current_links(belief, found, share, look) if lit else [])
            )
            parts = [(link, mean[index]) for index, link in steady + links]
            parts += [(slope, -about[index]) for index, slope in turns]
            parts += [(links[-1][1], -share)] if lit else []
            news = _less(_less(look.channels, [(predicted, 1.0)]), parts)
            wobbles = [_times(slope, outlook.rocking_deg) for slope in slopes.values()]
            if look.heading_doubt_deg:
                wobbles.append(_times(self.slope(pose, predicted, 0), look.heading_doubt_deg))
            forecast = belief.forecast(steady + links, noise, wobbles)
            found = belief.mean_after(forecast, news)
        surprise = forecast.product(news, news)
        leftover = _less(news, [(link, found[index] - mean[index]) for index, link in links])
        if lit:
            # No cloud makes light, or takes more than there is.
            excess = found[self.share] - min(max(found[self.share], LEAST_SHARE), most_share)
            beyond = _times(links[-1][1], excess)
            leftover = _less(leftover, [(beyond, -1.0)])
            surprise += dot(beyond, beyond) / (noise + self.nature.scatter**2)
        return Hearing(belief, forecast, news, slopes, surprise, hypot(*leftover))

    def _current_links(
        self, belief: Belief, found: Sequence[float], share: float, look: Look
    ) -> Links:
        def believable(index: int) -> float:
            # A pass that started from a wild current would take any magnet for a cloud.
            mean, reach = belief.mean[index], BELIEVABLE_SPREADS * belief.spread(index)
            return min(max(found[index], mean - reach), mean + reach)

        x, y, z = (look.light * believable(index) for index in self.current)
        flowing = look.light * share
        links = [(index, _times(CHANNELS[n], flowing)) for n, index in enumerate(self.current)]
        return [*links, (self.share, (x, y, z))]


def _times(vector: Vector, factor: float) -> Vector:
    return (vector[0] * factor, vector[1] * factor, vector[2] * factor)


def _less(vector: Sequence[float], parts: Sequence[tuple[Sequence[float], float]]) -> Vector:
    x, y, z = vector
    for (a, b, c), factor in parts:
        x, y, z = x - a * factor, y - b * factor, z - c * factor
    return (x, y, z)
