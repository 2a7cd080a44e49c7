"""The heading by the way that the field has moved along a path, whatever its offsets are.

A filter that has learnt its offsets against a wrong count goes on agreeing with that count. This
is rougher, but it rests on nothing that has been learnt, and needs no first guess.
"""

from collections.abc import Callable, Sequence
from math import atan2, degrees, hypot, radians, sqrt
from typing import NamedTuple

from tracker.control.pose.expectation import Look
from tracker.mount.geometry import Pose, with_angle

NOISE_UT = 0.25  # of a look, with what the model misses
SHORTEST_UT = 1.0  # from their mean, as a rms; poses that differ by less show nothing
FOLLOWING = (0.6, 1.5)  # the shares of an axis that turns as it is driven
FOREIGN_SHARE = 0.15

Column = list[float]  # the three channels of each look, one after the other


class Chords(NamedTuple):
    error_deg: float  # of the count
    spread_deg: float
    share: float  # of the way that the field should have moved

    @property
    def follows(self) -> bool:
        return FOLLOWING[0] < self.share < FOLLOWING[1]

    @property
    def is_foreign(self) -> bool:
        """Whether the field that has turned is plainly stronger or weaker than the Earth's."""
        return abs(self.share - 1) > FOREIGN_SHARE + 2 * radians(self.spread_deg)


def by_chords(
    predict: Callable[[Pose], Sequence[float]], axis: int, looks: Sequence[Look], current_ut: float
) -> Chords | None:
    """An error of the count mixes two known paths by its cosine and sine, so one fit gives both."""

    def path(turn_deg: float) -> Column:
        poses = (with_angle(look.pose, axis, look.pose[axis] + turn_deg) for look in looks)
        return _centred([predict(pose) for pose in poses])

    def product(a: Column, b: Column) -> float:
        return sum(x * y for x, y in zip(a, b, strict=True)) / len(looks)

    ahead, aside, behind = path(0.0), path(90.0), path(180.0)
    still = _mixed((0.5, ahead), (0.5, behind))
    cosines, sines = _mixed((1, ahead), (-1, still)), _mixed((1, aside), (-1, still))
    seen = _mixed((1, _centred([look.channels for look in looks])), (-1, still))
    cc, ss, cs = product(cosines, cosines), product(sines, sines), product(cosines, sines)
    if min(cc, ss) < SHORTEST_UT**2:
        return None
    by_cosines, by_sines = product(cosines, seen), product(sines, seen)
    cosine = (ss * by_cosines - cs * by_sines) / (cc * ss - cs * cs)
    sine = (cc * by_sines - cs * by_cosines) / (cc * ss - cs * cs)
    misfit = _mixed((1, seen), (-cosine, cosines), (-sine, sines))
    lights = _centred([[look.light] for look in looks])
    flicker_ut = current_ut * sqrt(product(lights, lights))
    unknown_ut = hypot(NOISE_UT, flicker_ut, sqrt(product(misfit, misfit)))
    return Chords(degrees(atan2(sine, cosine)), degrees(unknown_ut / sqrt(ss)), hypot(cosine, sine))


def _centred(rows: Sequence[Sequence[float]]) -> Column:
    means = [sum(channel) / len(rows) for channel in zip(*rows, strict=True)]
    return [value - mean for row in rows for value, mean in zip(row, means, strict=True)]


def _mixed(*parts: tuple[float, Column]) -> Column:
    scaled = ([factor * value for value in column] for factor, column in parts)
    return [sum(values) for values in zip(*scaled, strict=True)]
