"""A day, a night, a storm and a person's orders on each geometry, judged by the world."""

import pytest
from msgspec.structs import replace

from tests.support import rigs
from tests.support.rigs import AMSTERDAM, DAY, GEOMETRIES, HOUR, MINUTE, SINGAPORE, SYDNEY, Scenario
from tracker.api import commands as c
from tracker.config.schema import PoseConfig
from tracker.errors import InputError, RefusedError
from tracker.sim.report.recording import Recorder

NEW = [mount for name, mount in GEOMETRIES.items() if name != "pan-tilt"]
TIP_TILTS = [rigs.tilt_roll, rigs.roll_tilt]
BLIND = {"type": "none"}


def perfect(when="2026-06-21T10:00", **config):
    """With no sensor, which these stories do not need and which takes most of the time."""
    scenario = Scenario(when, False, rig="perfect", sensor=BLIND, **config)
    axes = zip(scenario.config.axis_names, scenario.config.axes, strict=True)
    tight = {name: replace(axis, backlash_deg=0.001) for name, axis in axes}
    scenario.config = replace(scenario.config, **tight)
    return scenario.commissioned(False)


def changed(mount, **keys):
    return lambda site: mount(site) | {"mount": replace(mount(site)["mount"], **keys)}


@pytest.mark.parametrize("site", [AMSTERDAM, SYDNEY, SINGAPORE], ids=lambda site: site.name)
@pytest.mark.parametrize("mount", NEW)
def test_a_day_stays_within_the_tolerance_without_hunting(mount, site):
    scenario = perfect(
        "2026-11-05T01:00" if site is SINGAPORE else "2026-05-05T01:00", site=site, mount=mount
    )
    recorder, before_deg = Recorder(scenario, period_s=97.0), scenario.travel_deg
    scenario.run(DAY)
    assert recorder.errors.count > 150
    assert recorder.errors.max_deg < 1.02
    assert scenario.status().moves < 125
    # To one end, across to the other and back is all that a day asks of any axis.
    widths_deg = sum(span.width_deg for span in scenario.config.limits)
    assert scenario.travel_deg - before_deg < 3.1 * widths_deg
    assert (scenario.state, scenario.faults, scenario.stop_hits) == ("sleeping", set(), 0)


def test_status_tells_the_error_from_the_angle_to_the_sun():
    scenario = perfect("2026-12-21T12:40", mount=rigs.level_roll)
    status = scenario.status()
    assert (status.geometry, status.axes) == ("roll", ("roll",))
    assert (status.pan_deg, status.tilt_deg, status.pan_limits) == (None, None, None)
    assert (status.roll_deg, status.roll_limits.max_deg) == (pytest.approx(0, abs=4), 60)
    assert status.error_deg == pytest.approx(52.37 + 23.44, abs=0.2)
    assert status.tracking_error_deg <= 1


@pytest.mark.parametrize("day", [19, 20, 21])
def test_a_sun_that_rises_along_the_first_shaft_does_not_swing_it(day):
    east_west = changed(rigs.level_roll, heading_deg=90.0)
    scenario = perfect(f"2026-03-{day}T05:00", mount=east_west)
    before_deg = scenario.travel_deg
    scenario.run(3 * HOUR)
    # From flat to the latitude, where it stays all day.
    assert scenario.world.axes[0].angle_deg == pytest.approx(52, abs=6)
    assert scenario.travel_deg - before_deg < 66


def test_backtracking_keeps_the_next_row_out_of_the_shade():
    scenario = perfect("2026-06-21T04:00", mount=changed(rigs.level_roll, ground_cover_ratio=0.7))
    samples = []
    Recorder(scenario, samples.append, period_s=120.0)
    scenario.run(DAY)
    # A row's shadow on the ground, across the rows, over the distance between them.
    shadows = [
        0.7 * abs(s.normal[2] + s.normal[0] * s.sun[0] / s.sun[2])
        for s in samples
        if s.sun[2] > 0.15
    ]
    assert 0.99 < max(shadows) < 1.06  # the tolerance's worth; without backtracking it is over 4


@pytest.mark.parametrize("site", [AMSTERDAM, SYDNEY], ids=lambda site: site.name)
@pytest.mark.parametrize("mount", GEOMETRIES.values())
def test_parked_to_face_the_sunrise_it_has_no_move_left_for_the_morning(mount, site):
    poses = {"park": PoseConfig(face="sunrise")}
    scenario = perfect("2026-05-05T16:00", site=site, mount=mount, poses=poses)
    scenario.run(9 * HOUR)
    assert scenario.state == "sleeping"
    assert scenario.world.body.normal()[0] > 0.55
    parked_deg = scenario.travel_deg
    assert scenario.run_until(lambda: scenario.controller.glance().state == "tracking", DAY)
    assert scenario.travel_deg - parked_deg < 1


def test_a_tilt_given_with_the_sunrise_is_kept():
    poses = {"park": PoseConfig(70.0, face="sunrise")}
    scenario = perfect("2026-03-20T23:00", mount=rigs.half_turn, poses=poses)
    assert scenario.status().panel.elevation_deg == pytest.approx(70, abs=0.2)
    assert scenario.status().panel.azimuth_deg == pytest.approx(89, abs=2)


@pytest.mark.parametrize(
    ("mount", "name", "pose"),
    [
        (rigs.level_roll, "stow", (0,)),
        (rigs.level_roll, "snow", (-60,)),
        (changed(rigs.level_roll, heading_deg=0.0), "snow", (60,)),
        (rigs.sloped_roll, "cleaning", (-54.7,)),
        (rigs.tilt_roll, "stow", (90, 0)),
        (rigs.tilt_roll, "snow", (25, 0)),
        (rigs.roll_tilt, "cleaning", (0, 30)),
    ],
)
def test_a_named_pose_means_something(mount, name, pose):
    scenario = perfect(mount=mount)
    scenario.carry_out(c.Goto(name))
    assert scenario.world.body.pose == pytest.approx(pose, abs=0.1)


def test_a_turntable_stows_where_it_stands_unless_told_where():
    for pan_deg in (None, 270.0):
        scenario = perfect(mount=rigs.turntable, poses={"stow": PoseConfig(90.0, pan_deg)})
        before_deg = scenario.world.pan.angle_deg
        scenario.carry_out(c.Stow())
        assert scenario.world.pan.angle_deg == pytest.approx(pan_deg or before_deg, abs=0.1)


@pytest.mark.parametrize("by_order", [False, True])
@pytest.mark.parametrize("stuck", ["tilt", "roll"])
@pytest.mark.parametrize("mount", TIP_TILTS)
def test_one_axis_in_trouble_does_not_keep_the_other_from_lying_flat(mount, stuck, by_order):
    scenario = perfect("2026-10-10T10:00", mount=mount, wind={"contact_pin": 25})
    index = scenario.config.axis_names.index(stuck)
    scenario.controller.parts.troubles[index].strike("stalled", "it sticks", 1.0, final=True)
    held_deg = scenario.world.axes[index].angle_deg
    scenario.send(c.Stow()) if by_order else scenario.world.wind.trip_contact(True)
    scenario.run(MINUTE)
    assert scenario.world.axes[index].angle_deg == held_deg
    flat_deg = 0 if stuck == "tilt" else 90
    assert scenario.world.axes[1 - index].angle_deg == pytest.approx(flat_deg, abs=0.1)


def test_orders_take_roll_and_refuse_an_axis_that_is_not_there():
    scenario = perfect(mount=rigs.level_roll)
    scenario.carry_out(c.Goto(roll_deg=20))
    scenario.carry_out(c.Jog(roll_deg=-5))
    scenario.shut_down()
    scenario.run(MINUTE)
    assert (scenario.state, scenario.world.body.pose) == ("manual", pytest.approx((15,), abs=0.1))
    for order in (c.Goto(pan_deg=0), c.Jog(tilt_deg=1), c.SetPosition(tilt_deg=1, roll_deg=1)):
        with pytest.raises(InputError, match=r"has no (pan|tilt) axis: give the roll"):
            scenario.send(order)
    with pytest.raises(RefusedError, match="roll 61° is outside the limits"):
        scenario.send(c.Goto(roll_deg=61))
    with pytest.raises(RefusedError, match="no other pose"):
        scenario.send(c.Jog(flip=True))


def test_what_was_stored_for_one_geometry_is_not_taken_for_another():
    scenario = perfect(mount=rigs.tilt_roll)
    scenario.shut_down()
    scenario.config = replace(scenario.config, mount=rigs.roll_tilt()["mount"])
    before_deg = scenario.travel_deg
    scenario.run(MINUTE)
    assert (scenario.faults, scenario.travel_deg) == ({"position-unknown"}, before_deg)


def test_roll_finds_itself_by_its_home_switch():
    roll = replace(rigs.GEARED_ROLL, home_pin=5, home_deg=-60.0)
    scenario = Scenario(mount=rigs.level_roll, roll=roll, sensor=BLIND, effects={})
    scenario.run(3 * MINUTE)
    assert scenario.said("Homed roll")
    assert (scenario.state, scenario.stop_hits) == ("tracking", 0)


@pytest.mark.parametrize("stated", [False, True])
def test_with_no_sensor_a_top_heavy_load_stays_inside_its_limits(stated):
    roll = replace(rigs.GEARED_ROLL, home_pin=5, home_deg=-60.0, max_switch_pin=13)
    rig = {"mount": rigs.level_roll, "sensor": BLIND, "effects": {"top-heavy": 1}, "seed": 5}
    scenario = Scenario("2026-06-21T19:30", False, roll=roll, **rig)
    (axis,) = scenario.world.axes
    assert axis.rig.backlash_deg > 4
    if stated:
        roll = replace(roll, backlash_deg=axis.rig.backlash_deg)
        scenario.config = replace(scenario.config, roll=roll)
    scenario.run(10 * MINUTE)
    assert (axis.angle_deg, scenario.faults) == (pytest.approx(59, abs=2), set())


@pytest.mark.parametrize("mount", TIP_TILTS)
def test_two_axes_pushed_at_once_are_not_taken_to_be_face_down(mount):
    scenario = Scenario("2026-10-10T12:00", False, mount=mount).commissioned()
    for by_deg in (9, 13):
        for axis in scenario.world.axes:
            axis.push(by_deg)
        scenario.run(12 * MINUTE)
        assert scenario.world.pointing_error_deg() < 6
    assert scenario.stop_hits == 0


def test_before_a_sweep_a_load_that_falls_across_its_gap_has_not_slipped():
    rig = {"mount": rigs.sloped_roll, "effects": {"top-heavy": 0.3}}
    scenario = Scenario("2026-06-21T09:00", False, **rig).commissioned(calibrate=False)
    assert scenario.world.axes[0].rig.backlash_deg > 4
    scenario.run(8 * HOUR)
    assert scenario.fault_lines("position-slipped") == []
    scenario.world.axes[0].push(-20)
    scenario.run(15 * MINUTE)
    assert scenario.fault_lines("position-slipped")


def test_in_a_storm_roll_stows_before_a_doubted_tilt_goes_home():
    tilt = replace(rigs.GEARED_TILT, min_deg=25.0, home_pin=5, home_deg=90.0)
    scenario = perfect("2026-06-21T09:00", mount=rigs.tilt_roll, tilt=tilt)
    scenario.run(MINUTE)
    parts = scenario.controller.parts
    parts.position.axes[0].doubt_deg = 2.0
    parts.recovery.run(hurried=True)
    assert parts.position.axes[0].doubt_deg == 2
    parts.recovery.run(hurried=True, stowed=True)
    assert parts.position.axes[0].doubt_deg == 0


def test_a_doubt_does_not_send_roll_to_its_home_switch_in_a_storm():
    roll = replace(rigs.GEARED_ROLL, home_pin=5, home_deg=-60.0)
    scenario = perfect(mount=rigs.level_roll, roll=roll, wind={"contact_pin": 25})
    scenario.world.wind.trip_contact(True)
    scenario.run(MINUTE)
    scenario.controller.parts.position.axes[0].doubt_deg, before_deg = 2.0, scenario.travel_deg
    scenario.run(HOUR)
    assert (scenario.state, scenario.travel_deg) == ("stowed", before_deg)
    scenario.world.wind.trip_contact(False)
    scenario.run(HOUR)
    assert scenario.controller.parts.position.axes[0].doubt_deg == 0
