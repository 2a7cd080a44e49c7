"""The errors of the heading that moves leave room for at the limits."""

from typing import NamedTuple

from tracker.control.pose.chords import Chords

SPREADS = 2.0
HARMLESS_DEG = 1.5  # past a limit


class Fear(NamedTuple):
    turn_deg: float  # that there are signs of
    further_deg: float  # that such a turn may have gone
    either_way_deg: float


def fear_of(turn_deg: float, vague_deg: float, rough_deg: float, shown: Chords | None) -> Fear:
    """Given the standard deviations of that turn and of the count, and a swing under way."""
    either_deg = max(SPREADS * rough_deg - HARMLESS_DEG, 0.0)
    if shown:
        either_deg = min(either_deg, abs(shown.error_deg) + SPREADS * shown.spread_deg)
        if abs(shown.error_deg) > SPREADS * shown.spread_deg:
            turn_deg, vague_deg = shown.error_deg, shown.spread_deg
    return Fear(turn_deg, SPREADS * vague_deg if turn_deg else 0.0, either_deg)
