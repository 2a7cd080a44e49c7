from math import cos, radians, sin

import pytest

from tracker.control.pose.chords import by_chords
from tracker.control.pose.expectation import Look

LEVEL_UT, OFFSET_UT = 18.0, (14.0, -9.0, 30.0)


def field_ut(pose, strength=1.0):
    """With soft iron, so that the path is an ellipse."""
    angle, level_ut = radians(pose[0]), strength * LEVEL_UT
    return (1.08 * level_ut * cos(angle), -0.95 * level_ut * sin(angle), -44.0)


def chords_of(counts_deg, true_deg, strength=1.0):
    looks = []
    for count_deg in counts_deg:
        parts = zip(field_ut((true_deg(count_deg),), strength), OFFSET_UT, strict=True)
        looks.append(Look((count_deg,), [a + b for a, b in parts], 21, 0.0, 0.0, 0.0))
    return by_chords(field_ut, 0, looks, 0.0)


@pytest.mark.parametrize("error_deg", [0, 3, -45, 100, -170])
def test_one_leg_gives_any_error_whatever_the_offsets(error_deg):
    chords = chords_of([100, 120], lambda count_deg: count_deg + error_deg)
    assert chords.error_deg == pytest.approx(error_deg, abs=0.01)
    assert (chords.follows, chords.is_foreign) == (True, False)


def test_a_longer_way_is_surer():
    short, long = (chords_of(range(0, end, 20), float) for end in (21, 161))
    assert long.spread_deg < short.spread_deg / 3


def test_an_axis_that_stands_still_does_not_follow():
    assert not chords_of([100, 120], lambda count_deg: 100).follows


@pytest.mark.parametrize("strength", [0.7, 1.4])
def test_a_field_of_another_strength_is_not_the_earths(strength):
    assert chords_of(range(0, 81, 20), float, strength).is_foreign


def test_one_pose_shows_nothing():
    assert chords_of([100, 100, 101], float) is None
