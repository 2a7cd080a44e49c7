import pytest

from tracker.mount.dc_habits import Habits
from tracker.mount.geometry import Span

LIMITS = Span(-60.0, 60.0)


@pytest.mark.parametrize(
    ("stopped_deg", "in_a_sweep", "is_the_end"),
    [(-56.0, False, True), (-47.0, False, False), (-47.0, True, True), (-10.0, True, False)],
)
def test_only_a_sweep_may_meet_a_known_end_in_another_place(stopped_deg, in_a_sweep, is_the_end):
    habits = Habits(wiring="")
    habits.falling.end_deg = -57.0
    assert habits.may_be_end(-1, stopped_deg, LIMITS, in_a_sweep) == is_the_end
