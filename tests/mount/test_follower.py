from itertools import pairwise

import pytest

from tests.support.rigs import AMSTERDAM, SINGAPORE, SYDNEY, local_unix_s
from tracker.mount.follower import Follower
from tracker.mount.geometry import Span, angle_between_deg, direction
from tracker.mount.kinematics import kinematics_of
from tracker.mount.planner import Planner
from tracker.mount.pointing import PointingModel
from tracker.sun.events import next_sunset
from tracker.sun.position import locator

IDEAL = PointingModel().on(kinematics_of("pan-tilt"))
FREE = (Span(), Span(0, 180))


def follow(site, begin, end, limits, pose, tolerance_deg=1.0):
    """The poses taken, and the worst error on the way."""
    locate = locator(site.latitude, site.longitude)

    def sun_at(unix_s):
        return direction(locate(unix_s).azimuth_deg, locate(unix_s).apparent_elevation_deg)

    follower = Follower(Planner(limits, IDEAL), sun_at, tolerance_deg, 0.01)
    unix_s, poses, worst_deg = local_unix_s(site, begin), [], 0.0
    while unix_s < local_unix_s(site, end):
        if wait_s := follower.wait_s(pose, unix_s):
            unix_s += wait_s
        else:
            pose = follower.next_move(pose, unix_s, lambda t=unix_s: next_sunset(locate, t)).pose
            poses.append(pose)
        worst_deg = max(worst_deg, angle_between_deg(direction(*pose), sun_at(unix_s)))
    return poses, worst_deg


def pan_moves(poses):
    return [abs(b[0] - a[0]) for a, b in pairwise(poses)]


def test_the_dead_band_wraps_at_north():
    follower = Follower(Planner(FREE, IDEAL), lambda _: direction(358, 0), 8.0, 0.1)
    assert follower.wait_s((0, 0), 0.0) > 0


def test_aiming_ahead_halves_the_moves():
    # At the equinox the sun covers 15° an hour: 90 moves of 1° in six hours, or 45 of 2°.
    poses, worst_deg = follow(AMSTERDAM, "2026-03-20T09:00", "2026-03-20T15:00", FREE, (0, 90))
    assert 45 <= len(poses) <= 48
    assert worst_deg <= 1.0


def test_sydneys_noon_crosses_north_in_small_moves():
    poses, _ = follow(SYDNEY, "2025-06-21T01:30Z", "2025-06-21T02:30Z", FREE, (8, 32))
    assert poses[0][0] > 0 > poses[-1][0]
    assert max(pan_moves(poses)) < 3


@pytest.mark.parametrize("minute", range(8))
def test_the_zenith_is_passed_without_a_pan_swing(minute):
    begin = f"2025-03-23T04:3{minute}Z"
    poses, worst_deg = follow(SINGAPORE, begin, "2025-03-23T06:00Z", FREE, (90, 80))
    assert poses[0][1] < 90 < poses[-1][1]
    assert sum(pan_moves(poses)) < 10
    assert worst_deg <= 1.0


def test_the_first_move_takes_the_dearer_winding_to_avoid_a_midday_unwind():
    limits = (Span(-90, 450), Span(0, 90))
    poses, _ = follow(AMSTERDAM, "2026-06-21T06:00", "2026-06-21T21:30", limits, (310, 90))
    assert poses[0][0] == pytest.approx(57, abs=2)  # 417° is nearer
    assert max(pan_moves(poses)) < 10


def test_the_first_move_takes_the_dearer_scenario_to_avoid_a_midday_flip():
    limits = (Span(100, 330), Span(0, 180))
    poses, _ = follow(AMSTERDAM, "2026-12-21T09:15", "2026-12-21T16:00", limits, (300, 90))
    assert poses[0][1] < 90  # flipped, at pan 315°, is nearer
    assert max(pan_moves(poses)) < 10


@pytest.mark.parametrize(("short_deg", "moves"), [(0.8, True), (0.05, False)])
def test_with_the_sun_far_beyond_a_limit_it_goes_all_the_way_there(short_deg, moves):
    planner = Planner((Span(), Span(30, 90)), IDEAL)
    follower = Follower(planner, lambda _: direction(100, 5), 1.0, 0.01)
    assert (follower.wait_s((100, 30 + short_deg), 0.0) == 0) == moves
