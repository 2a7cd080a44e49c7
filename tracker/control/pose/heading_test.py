"""The heading by a swing of the mount.

Whatever rides on the panel, offsets, drift and current, stays as it is through a swing, while the
Earth's field turns. So a swing gives the heading with no need to trust what has been learnt.
"""

from collections.abc import Sequence
from math import hypot, inf
from typing import NamedTuple

from tracker.control.pose.chords import Chords
from tracker.control.pose.expectation import Look
from tracker.control.pose.witness import Witness
from tracker.mount.geometry import dot

AXIS = 0  # only the one on the ground can stand upright
NOTICED_DEG = 1.0  # a smaller error is left alone
OWN_ERROR_DEG = 1.5  # that a swing may have, since no sweep is perfect
OFFSET_DOUBT_UT = 3.0
# The doubt about the current, whether the light may change, and how far the load may stray. If the
# light flickers during the swing, the current's direction has to be taken on trust. And a count
# that is far out has the unevenness of its gears in the wrong place.
TRIES = ((2.5, False, 0.0), (0.3, True, 0.0), (0.3, True, 1.2))
HEADING_DOUBT_DEG = 15.0
VAGUE_DEG, VAGUE_SHARE = 2.5, 0.15  # a verdict has to be better than one of these
STALLED_SHARES = (0.7, 2.3)  # of a leg, by which a stuck or reversed axis falls behind
LEAST_LEG_DEG = 10.0
STILL_SHARE = 0.45  # of the way that the field should have moved
REVERSED_DEG = 120.0  # a leg that seems to be this far out has gone the wrong way
SAME_SHARE, SMALL_SLIP_DEG = 0.03, 10.0
CLOSED_SPREADS, LOOK_NOISE_UT = 2.5, 0.15
PAUSES_S = (60.0, 120.0, 600.0, 1800.0, 7200.0, 21600.0)  # by the failures running


class Heading(NamedTuple):
    error_deg: float  # of the count
    spread_deg: float
    witness: Witness  # that has heard the swing

    @property
    def hints_at_a_turn(self) -> bool:
        return abs(self.error_deg) > max(OWN_ERROR_DEG, 2 * self.spread_deg)

    def shows_a_turn(self, suspected_deg: float) -> bool:
        """Alone, a swing must show more than it need to confirm a suspicion."""
        size_deg = abs(self.error_deg)
        if abs(self.error_deg - suspected_deg) < min(size_deg, abs(suspected_deg)):
            return size_deg > max(NOTICED_DEG, 3 * self.spread_deg)
        return size_deg > OWN_ERROR_DEG + 3 * self.spread_deg


class HeadingTest:
    def __init__(self) -> None:
        self._witnesses: tuple[Witness, Witness] | None = None  # as it began, and as it goes
        self._path: list[Look] = []
        self._chords: Chords | None = None
        self.concluding = False  # the next look gives the verdict
        self.began_s = -inf
        self.failures = self.swings = 0

    @property
    def running(self) -> bool:
        return self._witnesses is not None

    @property
    def looks(self) -> list[Look]:
        """The first does not count, as the slack may still have been open."""
        return self._path[1:]

    @property
    def so_far(self) -> Chords | None:
        """What the swing under way has shown of the count."""
        return self._chords if self._chords and self._chords.follows else None

    @property
    def field_is_foreign(self) -> bool:
        return bool(self._chords and self._chords.is_foreign)

    @property
    def shows_a_plain_slip(self) -> bool:
        """A small turn of a field just as strong as the Earth's, which few magnets would give."""
        chords = self._chords
        same = chords and abs(chords.share - 1) < SAME_SHARE
        return bool(chords and same and abs(chords.error_deg) < SMALL_SLIP_DEG)

    def may_begin(self, now_s: float) -> bool:
        return now_s - self.began_s > PAUSES_S[min(self.failures, len(PAUSES_S) - 1)]

    def field_has_changed(self) -> None:
        """So a swing may succeed where the last ones have failed."""
        self.failures = min(self.failures, 1)

    def begin(self, witness: Witness, now_s: float) -> None:
        self._witnesses = (witness.copy(), witness.copy())
        self._path, self.began_s = [], now_s

    def end(self) -> None:
        self._witnesses, self.concluding, self._chords = None, False, None

    def hear(self, look: Look, driven_deg: float) -> Witness | None:
        """If the axis has not followed its motor, a witness that has seen where it is."""
        assert self._witnesses
        self._path.append(look)
        first, going = self._witnesses
        self._chords = first.chords(AXIS, self._path)
        before_deg = going.error_deg(AXIS)
        if not going.hear(look):
            going.unlearn(going.leftover + 1.0)
            going.hear(look)
        elif going.turned and abs(driven_deg) > LEAST_LEG_DEG:
            least, most = STALLED_SHARES
            behind = least < (before_deg - going.error_deg(AXIS)) / driven_deg < most
            # A magnet or a count that is far out can feign that, but then the field still moves.
            leg = first.chords(AXIS, self._path[-2:])
            if behind and (not leg or leg.share < STILL_SHARE or abs(leg.error_deg) > REVERSED_DEG):
                return going
        return None

    def closes(self) -> bool:
        """Whether it has ended where it began. If not, the count has changed on the way."""
        assert self._witnesses
        witness, first, last = self._witnesses[0], self._path[0], self._path[-1]
        slope = witness.slope(last, AXIS)
        gap_ut = dot(slope, witness.residual(last)) - dot(slope, witness.residual(first))
        size = hypot(*slope)
        look_deg = hypot(witness.rocking_deg, LOOK_NOISE_UT / size)
        return abs(gap_ut) / size**2 < max(
            OWN_ERROR_DEG, CLOSED_SPREADS * hypot(look_deg, look_deg)
        )

    def verdict(self, rough: bool) -> Heading | None:
        """None if the field that turns is not the Earth's alone, or the swing shows too little.

        The offsets may be as wrong as the count, if they were learnt while that was `rough`.
        """
        assert self._witnesses
        self.swings += 1
        witness, guess_deg = self._witnesses[0], self.so_far.error_deg if self.so_far else 0.0
        far = abs(guess_deg) > HEADING_DOUBT_DEG
        mislearnt_ut = rough * far * abs(guess_deg) * hypot(*witness.slope(self._path[-1], AXIS))
        # Looks that each fit may lean one way for a stretch. That is no slip, if the swing closes.
        tries = [*((one, False) for one in TRIES), *[(TRIES[0], True)] * self.closes()]
        for (current_ut, clouds_allowed, straying_deg), may_lean in tries:
            start = witness.copy()
            start.unlearn(OFFSET_DOUBT_UT + mislearnt_ut, current_ut)
            start.rocking_deg = max(start.rocking_deg, straying_deg)
            start.loosen(AXIS, HEADING_DOUBT_DEG)
            if far:
                start.suppose(AXIS, guess_deg)
            # The second hearing starts from the first one's answer, where the slopes are right.
            heard, _, _ = _hear_all(start, self.looks, clouds_allowed)
            start.suppose(AXIS, heard.error_deg(AXIS))
            heard, fits, turned = _hear_all(start, self.looks, clouds_allowed)
            fits &= may_lean or not turned
            error_deg, spread_deg = heard.error_deg(AXIS), heard.spread_deg(AXIS)
            if fits and spread_deg < max(VAGUE_DEG, VAGUE_SHARE * abs(error_deg)):
                return Heading(error_deg, spread_deg, heard)
        return None


def _hear_all(
    start: Witness, looks: Sequence[Look], clouds_allowed: bool
) -> tuple[Witness, bool, bool]:
    """Also whether every look fits, and whether any was taken for a turn."""
    heard, fits, turned = start.copy(), True, False
    for look in looks:
        fits &= heard.hear(look, plain_only=not clouds_allowed)
        turned |= bool(heard.turned)
    return heard, fits, turned
