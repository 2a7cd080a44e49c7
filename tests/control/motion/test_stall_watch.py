import pytest

from tracker.control.motion.jams import StallWatch

TRAVEL_DEG = 10.0


def stalls(*stretches):
    """Each is how many moves of one degree are made, which way, and whether the load follows."""
    watch, angle_deg = StallWatch(), 50.0
    verdicts = [watch.seen(angle_deg, TRAVEL_DEG)]
    for moves, way, follows in stretches:
        for _ in range(moves):
            watch.driven(way)
            angle_deg += way * follows
            verdicts.append(watch.seen(angle_deg, TRAVEL_DEG))
    return [way for way in verdicts if way]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("sound_moves", [0, 3, 7])
def test_an_axis_that_stops_following_has_stalled(way, sound_moves):
    assert stalls((sound_moves, way, True), (17, way, False)) == [way]


def test_a_few_lost_degrees_between_a_way_there_and_back_are_no_stall():
    assert stalls((8, 1, True), (3, -1, True), (7, -1, False), (20, -1, True)) == []
