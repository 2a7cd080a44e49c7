"""Ways to account for a surprising look: an axis has turned, or the light has changed."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import hypot

from tracker.control.pose.expectation import SHARE, Expectation, Hearing, Look, Outlook
from tracker.mount.geometry import Span, with_angle

SIMPLER_BY = 6.0  # what each further thing that is said to have changed has to gain
RING_STEP_DEG = 20


def other_hearings(
    expect: Expectation, outlook: Outlook, look: Look, lost: Sequence[int]
) -> Iterator[tuple[float, tuple[int, ...], Hearing]]:
    """Each with its cost, and the axes that it takes to have turned."""
    axes = expect.nature.axes
    lights: list[float | None] = [None]
    if expect.current:
        lights += [look.light] if look.light else []
        # The light is reckoned from the clock and the count, and either may be wrong.
        known = expect.known_current(outlook.belief)
        lights += [1.0] if known and look.light < 0.5 else []
    for count, (changes, light) in product(range(len(axes) + 1), enumerate(lights)):
        for turned in combinations(axes, count):
            if (turned or changes) and set(lost) <= set(turned):
                hearing = _supposing(expect, outlook, look, turned, light)
                yield hearing.cost + SIMPLER_BY * (count + changes), turned, hearing


def _supposing(
    expect: Expectation, outlook: Outlook, look: Look, turned: tuple[int, ...], light: float | None
) -> Hearing:
    """That these axes may be anywhere, and that any share of this light has become current."""
    belief = outlook.belief.copy()
    outlook = outlook._replace(belief=belief)
    if light is not None:
        spread = expect.most_share(belief) / 2
        belief.fade(expect.share, 0.0, SHARE, spread)
        outlook, look = outlook._replace(share_change=spread), look._replace(light=light)
    if turned:
        pose, plain = expect.pose(look, belief.mean), expect.hearing(outlook, look)
        aim = [a + b for a, b in zip(expect.nature.predict(pose), plain.news, strict=True)]

        def misfit(turns_deg: tuple[int, ...]) -> float:
            other = pose
            for axis, turn_deg in zip(turned, turns_deg, strict=True):
                other = with_angle(other, axis, pose[axis] + turn_deg)
            pairs = zip(aim, expect.nature.predict(other), strict=True)
            # Of two poses that look alike, the nearer is the likelier.
            return sum((a - b) ** 2 for a, b in pairs) * (1 + hypot(*turns_deg) / 360)

        rings = [list(range(-180, 180, RING_STEP_DEG)) for _ in turned]
        if len(turned) > 1:
            # Two axes give each direction of gravity twice, once with the panel face down.
            rings = [_possible(look.limits[n], pose[n], rings[0]) for n in turned]
        ring = product(*rings)
        for axis, turn_deg in zip(turned, min(ring, key=misfit), strict=True):
            index = expect.errors[axis]
            belief.fade(index, 0.0, belief.mean[index] + turn_deg, RING_STEP_DEG)
    return expect.hearing(outlook, look, bool(turned))


def _possible(span: Span, angle_deg: float, turns_deg: list[int]) -> list[int]:
    room = span.inset(-RING_STEP_DEG)
    return [turn for turn in turns_deg if room.windings(angle_deg + turn, angle_deg)]
