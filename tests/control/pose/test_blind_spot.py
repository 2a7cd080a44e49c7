"""Errors that are each too small to act on."""

import pytest

from tracker.control.pose.blind_spot import BlindSpot


def after(errors_deg, **swing):
    blind_spot = BlindSpot(**swing)
    for minute, error_deg in enumerate(errors_deg):
        blind_spot.dismiss(error_deg, 60.0 * minute)
    return blind_spot


@pytest.mark.parametrize("way", [1, -1])
def test_those_that_lean_one_way_add_up_and_ask_for_a_swing(way):
    blind_spot = after([0.4 * way] * 3)
    assert blind_spot.wants_swing(120.0)
    assert blind_spot.hidden_deg == pytest.approx(1.2 * way)


def test_noise_asks_for_none():
    assert not after([0.6, -0.7, 0.5, -0.4] * 50).wants_swing(1e6)


def test_nor_does_a_sum_that_the_last_swing_could_not_have_shown():
    assert not after([0.4] * 4, provable_deg=2.0).wants_swing(1e6)
    assert after([0.4] * 6, provable_deg=2.0).wants_swing(1e6)
