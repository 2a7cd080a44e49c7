from tracker.control.pose.chords import Chords
from tracker.control.pose.fear import fear_of


def test_an_exact_count_leaves_no_room_at_the_limits():
    assert fear_of(0.0, vague_deg=5.0, rough_deg=0.3, shown=None) == (0, 0, 0)


def test_a_rough_count_leaves_room_at_both_until_a_swing_has_borne_it_out():
    assert fear_of(0.0, 10.0, 10.0, None).either_way_deg > 15
    assert fear_of(0.0, 10.0, 10.0, Chords(0.5, 1.0, 1.0)).either_way_deg < 3


def test_what_a_swing_plainly_shows_replaces_the_suspicion():
    assert fear_of(5.0, 2.0, 0.0, Chords(-40.0, 3.0, 1.0)).turn_deg == -40
    assert fear_of(5.0, 2.0, 0.0, Chords(-4.0, 3.0, 1.0)).turn_deg == 5
