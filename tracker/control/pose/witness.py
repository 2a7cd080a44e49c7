"""What one source, gravity or the field, has to say about the count.

The count is taken as exact, and all else is learnt against it: each channel's offset and its drift
with temperature, the model's error near this pose, and the field of the panel's own current. Only
a look that none of those explains opens the question of whether an axis has turned.
"""

from collections.abc import Iterable, Sequence
from copy import copy
from math import dist, hypot, inf

from tracker.control.pose.chords import Chords, by_chords
from tracker.control.pose.expectation import (
    DRIFT,
    OFFSET,
    SHARE,
    Expectation,
    Hearing,
    Look,
    Nature,
    Outlook,
)
from tracker.control.pose.suppositions import other_hearings
from tracker.control.records import Learnt
from tracker.mount.geometry import Vector, with_angle

SURPRISE = 21.0  # chi-squared with three degrees of freedom passes this once in 10,000 times
# A slip that hides in the noise of one look does not hide in the sum of several.
EXCUSED, ALARM, SUSPECTED_DEG = 0.6, 4.5, 2.0
VAGUE_DEG, STRAINED = 5.0, 2.8  # a standard deviation, and a number of them
ADAPTS = 0.03  # from one look to the next
ROCKING_DEG, UNREST = (0.15, 1.5), (0.7, 4.0)  # the least and the most


class Witness:
    def __init__(self, nature: Nature, learnt: Learnt, rocking_deg: float) -> None:
        self._expect = Expectation(nature, bool(learnt.current))
        self._belief = self._expect.first_belief(learnt)
        self._sums = dict.fromkeys(nature.axes, (0.0, 0.0))
        self._last: Look | None = None
        self.rocking_deg = _within(ROCKING_DEG, rocking_deg)
        self.unrest = 1.0
        # About the last look:
        self.turned: tuple[int, ...] = ()  # the axes that it took to have jumped
        self.jump_deg = dict.fromkeys(nature.axes, 0.0)  # the likeliest, had there been one
        self.resolution_deg = dict.fromkeys(nature.axes, 180.0)  # the doubt about that
        self.seen_deg = dict.fromkeys(nature.axes, 0.0)  # the error, with the rocking in it
        self.leftover = 0.0  # that nothing explained

    def copy(self) -> "Witness":
        twin = copy(self)
        twin._belief, twin._sums = self._belief.copy(), self._sums.copy()
        return twin

    def learnt(self) -> Learnt:
        def states(indices: Iterable[int]) -> list[tuple[float, float]]:
            return [(self._belief.mean[index], self._belief.spread(index)) for index in indices]

        offsets, drifts = range(OFFSET, OFFSET + 3), range(DRIFT, DRIFT + 3)
        return Learnt(states(offsets), states(drifts), states(self._expect.current))

    @property
    def drift_per_k(self) -> list[float]:
        return self._belief.mean[DRIFT : DRIFT + 3]

    @property
    def drift_doubt_per_k(self) -> float:
        return max(self._belief.spread(DRIFT + n) for n in range(3))

    def error_deg(self, axis: int) -> float:
        return self._belief.mean[self._expect.errors[axis]]

    def spread_deg(self, axis: int) -> float:
        return self._belief.spread(self._expect.errors[axis])

    def suspects(self, axis: int) -> bool:
        return max(self._sums[axis]) > ALARM / 2

    def loosen(self, axis: int, by_deg: float) -> None:
        self._belief.widen(self._expect.errors[axis], by_deg)

    def count_moved(self, axis: int, by_deg: float) -> None:
        self._belief.mean[self._expect.errors[axis]] -= by_deg
        if last := self._last:
            self._last = last._replace(pose=with_angle(last.pose, axis, last.pose[axis] + by_deg))

    def suppose(self, axis: int, error_deg: float) -> None:
        self._belief.mean[self._expect.errors[axis]] = error_deg

    def take_as_true(self, axis: int, looks: Sequence[Look], error_deg: float) -> None:
        """The count was out by this much in these looks, and has now been put right."""
        self._belief.fade(self._expect.errors[axis], 0.0, 0.0, 0.0)
        self._sums[axis] = (0.0, 0.0)
        for look in looks:
            true = look._replace(pose=with_angle(look.pose, axis, look.pose[axis] + error_deg))
            # It is what has been learnt that gives way now, a little more at each try.
            for doubt in (2, 6, 20, 60):
                trial = self.copy()
                if trial.hear(true) and not trial.turned:
                    vars(self).update(vars(trial))
                    break
                nature = self._expect.nature
                self.unlearn(
                    doubt * nature.scatter, doubt * nature.scatter, doubt * nature.drift_per_k / 60
                )
                self._sums[axis] = (0.0, 0.0)

    def count_is_right(self, axis: int) -> None:
        self._belief.pin(self._expect.errors[axis], 0.0)

    def unlearn(self, offset: float, current: float = 0.0, drift_per_k: float = 0.0) -> None:
        for n in range(3):
            self._belief.widen(OFFSET + n, offset)
            self._belief.widen(DRIFT + n, drift_per_k)
        for index in self._expect.current:
            self._belief.widen(index, current)

    def residual(self, look: Look) -> Vector:
        """What the model leaves of a look, if the count is right."""
        (a, b, c), (x, y, z) = self._expect.nature.predict(look.pose), look.channels
        return (x - a, y - b, z - c)

    def cleaned(self, look: Look) -> list[float]:
        """The channels as they would be with none of what has been learnt."""
        mean = self._belief.mean
        learnt = [mean[OFFSET + n] + mean[DRIFT + n] * look.warming_k for n in range(3)]
        for n, index in enumerate(self._expect.current):
            learnt[n] += mean[index] * SHARE * look.light
        return [value - part for value, part in zip(look.channels, learnt, strict=True)]

    def distance(self, look: Look) -> float:
        """Of a look from what the count and all that has been learnt would give."""
        return dist(self.cleaned(look), self._expect.nature.predict(look.pose))

    def beyond_habit(self, look: Look, axis: int, turn_deg: float) -> float:
        """How far a look is from what such a turn would give, less what clouds and drift may do."""
        turned = with_angle(look.pose, axis, look.pose[axis] + turn_deg)
        usual = hypot(look.light * self._flicker, 1.5 * self.drift_doubt_per_k * look.warming_k)
        return self.distance(look._replace(pose=turned)) - usual

    def chords(self, axis: int, looks: Sequence[Look]) -> Chords | None:
        return by_chords(self._expect.nature.predict, axis, looks, self._flicker)

    @property
    def _flicker(self) -> float:
        """How far the current's field may be from its usual one, in full light."""
        current = self.learnt().current
        return hypot(*(mean for mean, _ in current)) / 2 + max(doubt for _, doubt in current)

    def way_deg(self, look: Look) -> float:
        """From the last look that it has learnt from."""
        return dist(self._last.pose, look.pose) if self._last else inf

    def slope(self, look: Look, axis: int) -> Vector:
        return self._expect.slope(look.pose, self._expect.nature.predict(look.pose), axis)

    def surprise(self, look: Look) -> float:
        """Chi-squared, if nothing has turned."""
        return self._expect.hearing(self._outlook(look), look).surprise

    def _outlook(self, look: Look) -> Outlook:
        last = self._last or look
        return self._expect.outlook(self._belief, last, look, self.unrest, self.rocking_deg)

    def hear(self, look: Look, lost: Sequence[int] = (), plain_only: bool = False) -> bool:
        """Learn from a look. False, with nothing learnt, if nothing accounts for it."""
        outlook = self._outlook(look)
        best = plain = self._expect.hearing(outlook, look)
        self.turned, self.leftover = (), 0.0
        if lost or plain.surprise >= SURPRISE or _is_strained(plain):
            if plain_only:
                return False
            others = list(other_hearings(self._expect, outlook, look, lost))
            others += [] if lost else [(plain.cost, (), plain)]
            if not (fitting := [other for other in others if other[2].surprise < SURPRISE]):
                self.leftover = min(other[2].leftover for other in others)
                return False
            _, self.turned, best = min(fitting, key=lambda other: other[0])
        elif alarmed := self._sum_up(plain):
            for axis in alarmed:
                outlook.belief.widen(self._expect.errors[axis], SUSPECTED_DEG)
            self.turned, best = alarmed, self._expect.hearing(outlook, look, turned=True)
        self._adapt(plain)
        self._sums.update(dict.fromkeys(self.turned, (0.0, 0.0)))
        best.belief.learn(best.forecast, best.news)
        self._expect.regauge(best.belief)
        self._belief, self._last = best.belief, look
        still = plain if self.turned else best
        self.resolution_deg = {axis: still.resolution_deg(axis) for axis in best.slopes}
        self.jump_deg = {n: still.score(n) * deg for n, deg in self.resolution_deg.items()}
        self.seen_deg = {
            axis: self.error_deg(axis)
            + self.rocking_deg**2 * best.forecast.product(slope, best.news)
            for axis, slope in best.slopes.items()
        }
        return True

    def _sum_up(self, plain: Hearing) -> tuple[int, ...]:
        """A cumulative sum, each way, of how much the looks resemble a turn of each axis."""
        for axis, (up, down) in self._sums.items():
            score = plain.score(axis)
            self._sums[axis] = (max(up + score - EXCUSED, 0.0), max(down - score - EXCUSED, 0.0))
        return tuple(axis for axis, sums in self._sums.items() if max(sums) > ALARM)

    def _adapt(self, plain: Hearing) -> None:
        """Scatter along an axis's slope is rocking, and across it the source's own unrest."""
        along = [plain.score(axis) ** 2 for axis in plain.slopes]
        across = max(plain.surprise - sum(along), 0.0) / (3 - len(along))
        self.unrest = _within(UNREST, self.unrest * _nudge(across))
        if along:
            self.rocking_deg = _within(ROCKING_DEG, self.rocking_deg * _nudge(max(along)))


def _is_strained(plain: Hearing) -> bool:
    """A vague forecast can be stretched over a large turn, which then has to be heard too."""
    return any(
        plain.resolution_deg(axis) > VAGUE_DEG and abs(plain.score(axis)) > STRAINED
        for axis in plain.slopes
    )


def _within(bounds: tuple[float, float], value: float) -> float:
    return min(max(value, bounds[0]), bounds[1])


def _nudge(chi_squared: float) -> float:
    """The factor on a spread, which one wild look must not blow up."""
    return float((1 + ADAPTS * (min(chi_squared, 9.0) - 1)) ** 0.5)
