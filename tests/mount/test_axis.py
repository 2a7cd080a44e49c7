from math import copysign

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tracker.mount.axis import Axis
from tracker.mount.geometry import Span
from tracker.mount.mechanics import Mechanics, Wave, Weight

STEPS_PER_TURN = 283712 / 4455 * 64


def go(axis, angle_deg):
    axis.moved_to(axis.steps_for(angle_deg))


def test_rounding_does_not_accumulate_over_a_hundred_turns():
    axis = Axis(Span(), Mechanics(STEPS_PER_TURN, 0.0))
    for move in range(1, 24001):
        go(axis, move * 1.5)
    assert axis.steps == 407577


def test_a_reversal_adds_the_backlash_once():
    axis = Axis(Span(), Mechanics(3600, 4.0))
    axis.set_angle(0.0, slack_side=1)
    steps = []
    for angle_deg in (10, 5, 3, 4):
        go(axis, angle_deg)
        steps.append(axis.steps)
    assert steps == [100, 10, -10, 40]


@given(st.floats(0, 6), st.sampled_from([1, -1]), st.lists(st.floats(10, 90), min_size=1))
def test_the_load_ends_within_a_step_and_never_past_a_limit(backlash_deg, sense, targets):
    axis = Axis(Span(10, 90), Mechanics(sense * STEPS_PER_TURN, backlash_deg))
    axis.set_angle(47.123)
    for target_deg in [*targets, 90, 10]:
        go(axis, target_deg)
        assert axis.angle_deg == pytest.approx(target_deg, abs=360 / STEPS_PER_TURN)
        assert 10 - 1e-6 <= axis.angle_deg <= 90 + 1e-6


class HeavyLoad:
    """Follows a count by plain physics: 10 steps a degree, and a weight that beats friction."""

    def __init__(self, gap_deg, handover_deg, angle_deg):
        self.half_deg, self.handover_deg = gap_deg / 2, handover_deg
        self.start_deg, self.angle_deg = angle_deg + self.half_deg, angle_deg

    def follow(self, steps):
        shaft_deg = self.start_deg + steps / 10
        self.angle_deg = min(
            max(self.angle_deg, shaft_deg - self.half_deg), shaft_deg + self.half_deg
        )
        if abs(self.angle_deg - 90) > self.handover_deg:
            self.angle_deg = shaft_deg + copysign(self.half_deg, self.angle_deg - 90)


def drive(axis, load, angle_deg):
    """Returns the angles at which the load came to rest on the way."""
    rests_deg = []
    while (steps := axis.steps_for(angle_deg)) != axis.steps:
        axis.moved_to(steps)
        load.follow(steps)
        rests_deg.append(load.angle_deg)
        assert len(rests_deg) <= 2
    return rests_deg


@given(st.floats(1, 6), st.floats(20, 40), st.lists(st.floats(0, 130), min_size=1))
def test_a_top_heavy_load_gets_there_wherever_its_handover_is(gap_deg, handover_deg, targets):
    axis = Axis(Span(0, 130), Mechanics(3600, gap_deg, weight=Weight(90, 19.5, 40.5, 2)))
    axis.set_angle(10)
    load = HeavyLoad(gap_deg, handover_deg, 10)
    for target_deg in map(axis.reach.clamp, targets):
        assert all(-0.01 < rest_deg < 130.01 for rest_deg in drive(axis, load, target_deg))
        assert load.angle_deg == pytest.approx(target_deg, abs=0.11)
    assert axis.reach.min_deg == 0
    assert 129 - gap_deg < axis.reach.max_deg < 130 - gap_deg


@given(st.floats(1, 6), st.floats(0, 11), st.lists(st.floats(10, 87), min_size=1))
def test_a_gap_that_was_guessed_too_wide_does_no_harm(gap_deg, handover_deg, targets):
    axis = Axis(Span(10, 90), Mechanics(3600, 6, weight=Weight(90, 0, 12, 2, gap_seen=False)))
    axis.set_angle(30)
    load = HeavyLoad(gap_deg, handover_deg, 30)
    for target_deg in targets:
        drive(axis, load, target_deg)
        assert load.angle_deg == pytest.approx(target_deg, abs=0.11)


def test_the_count_says_where_the_load_may_have_fallen():
    axis = Axis(Span(0, 180), Mechanics(3600, 4, weight=Weight(90, 20, 40, 2)))
    plays_deg = []
    for angle_deg, side in ((30, -1), (60, -1), (60, 1), (80, -1)):
        axis.set_angle(angle_deg, side)
        plays_deg.append(axis.play_deg)
    assert plays_deg == pytest.approx([0, 4, 0, 0])


def test_uneven_gears_are_allowed_for():
    axis = Axis(Span(), Mechanics(36000, 0, Wave(3, 0.7, rising_at_deg=0)))
    go(axis, 30.7)
    assert axis.steps == 3000
    go(axis, 89.3)
    assert axis.steps == 9000


def test_a_wave_is_let_go_many_turns_from_where_it_was_measured():
    axis = Axis(Span(), Mechanics(36000, 0, Wave(3, 0.7, 0, reach_deg=2000)))
    go(axis, 36030)
    assert axis.steps == 3603000


@pytest.mark.parametrize(("fell_to_deg", "lowest_deg"), [(6.0, 12.5), (15.0, 10.0)])
def test_a_load_that_has_fallen_past_a_limit_is_kept_short_of_that_place(fell_to_deg, lowest_deg):
    axis = Axis(Span(10.0, 90.0), Mechanics(2000, 5.0))
    axis.set_angle(11.0)
    axis.fell_to(fell_to_deg)
    assert axis.reach == pytest.approx((lowest_deg, 90.0))
