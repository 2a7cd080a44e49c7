import pytest

from tests.support.rigs import DAY, HOUR, MINUTE, Scenario, geared, switched, wound
from tests.support.truth import count_errors_deg, displace
from tracker.api import commands as c
from tracker.errors import RefusedError

NO_SENSOR = {"type": "none"}
AXES = pytest.mark.parametrize(("index", "name"), [(0, "pan"), (1, "tilt")])


def tracking(when="2026-06-21T09:00", **config):
    return Scenario(when, **{"seed": 3} | config).commissioned()


@pytest.mark.parametrize("by_deg", [9, -25, 120])
@pytest.mark.parametrize("index", [0, 1])
def test_a_push_is_corrected_without_hunting(index, by_deg):
    scenario = tracking()
    before_deg = count_errors_deg(scenario)
    displace(scenario.world.axes[index], by_deg)
    scenario.run(40 * MINUTE)
    assert count_errors_deg(scenario) == pytest.approx(before_deg, abs=1.0)
    assert scenario.fault_lines("position-slipped")[-1] == "fault-end"
    before = scenario.status()
    scenario.run(2 * HOUR)
    swings = scenario.status().trust.swings - before.trust.swings
    assert swings <= 1  # for a cloud that looks like a turn
    assert scenario.status().moves - before.moves - 3 * swings <= 16  # 28° of sun in moves of 2°
    assert scenario.stop_hits == 0


def test_a_push_by_night_is_seen_before_the_mornings_move():
    scenario = tracking("2026-06-21T04:00", mount=geared)
    scenario.world.pan.push(-200)
    scenario.run(5 * HOUR)
    assert scenario.stop_hits == 0
    assert scenario.world.pointing_error_deg() < 2.5


def test_steps_lost_in_a_long_move_are_made_up():
    scenario = tracking()
    clock, pan = scenario.world.clock, scenario.world.pan
    clock.after(1.0, lambda: setattr(pan, "unplugged", True))
    clock.after(1.6, lambda: setattr(pan, "unplugged", False))
    target_deg = pan.angle_deg + 100
    scenario.carry_out(c.Goto(pan_deg=target_deg))
    assert scenario.fault_lines("position-slipped")
    assert pan.angle_deg == pytest.approx(target_deg, abs=2)


@pytest.mark.parametrize("how", ["jammed", "unplugged"])
@AXES
def test_a_stuck_axis_is_retried_then_latched_while_the_other_works(index, name, how):
    scenario = tracking()
    stuck, other = scenario.world.axes[index], scenario.world.axes[1 - index]
    setattr(stuck, how, True)
    scenario.run(3 * HOUR)
    assert scenario.said(f"Gave up on {name}-stalled")
    assert stuck.coil_seconds - other.coil_seconds < 60

    scenario.shut_down()
    driven_s, travel_deg = stuck.driven_s, other.travel_deg
    setattr(stuck, how, False)
    scenario.run(3 * HOUR)
    assert (stuck.driven_s, scenario.coils_on) == (driven_s, False)
    assert other.travel_deg > travel_deg + 5
    assert f"{name}-stalled" in scenario.faults

    assert scenario.send(c.Clear())["cleared"] == [f"{name}-stalled"]
    scenario.run(30 * MINUTE)
    assert scenario.world.pointing_error_deg() < 2.5


# Just after a sweep, part of a slow slip passes for the sensor's drift, and takes longer to mend.
@pytest.mark.parametrize(("days_since_sweep", "within_s"), [(0, 2 * HOUR), (3, 20 * MINUTE)])
def test_a_jam_that_clears_ends_by_itself(days_since_sweep, within_s):
    scenario = tracking()
    scenario.run(days_since_sweep * DAY)
    scenario.world.pan.jammed = True
    assert scenario.run_until(lambda: "pan-stalled" in scenario.faults, 2 * HOUR)
    scenario.world.pan.jammed = False
    scenario.run(within_s)
    assert scenario.fault_lines("pan-stalled") == ["fault", "fault-end"]
    assert scenario.world.pointing_error_deg() < 2.5


def test_a_jam_releases_even_an_axis_that_is_held():
    scenario = tracking(tilt={"hold": True})
    scenario.world.tilt.jammed = True
    assert scenario.coils_on
    assert scenario.run_until(lambda: "tilt-stalled" in scenario.faults, 2 * HOUR)
    assert not scenario.coils_on


def test_a_jammed_tilt_is_caught_before_any_calibration():
    scenario = Scenario().commissioned(calibrate=False)
    scenario.world.tilt.jammed = True
    scenario.carry_out(c.Goto(tilt_deg=5 if scenario.world.tilt.angle_deg > 90 else 175))
    assert "tilt-stalled" in scenario.faults


def test_a_limit_switch_stops_an_axis_whose_count_is_wrong():
    scenario = tracking(mount=switched, sensor=NO_SENSOR)
    scenario.world.pan.push(40)
    scenario.carry_out(c.Goto(pan_deg=295))
    assert (scenario.faults, scenario.coils_on) == ({"pan-limit-switch"}, False)
    scenario.run(10 * MINUTE)
    assert (scenario.faults, scenario.stop_hits) == (set(), 0)
    assert scenario.world.pan.angle_deg == pytest.approx(295, abs=7)


def test_a_stuck_limit_switch_is_latched():
    scenario = tracking(mount=switched)
    scenario.world.pan.stuck_switches["max"] = True
    scenario.run(2 * HOUR)
    assert scenario.said("Gave up on pan-limit-switch")
    scenario.world.pan.stuck_switches.clear()
    scenario.send(c.Clear())
    scenario.run(5 * MINUTE)
    assert scenario.faults == set()
    assert scenario.world.pointing_error_deg() < 2.5


def test_clear_ends_every_latch_of_an_axis_for_good():
    scenario = tracking(mount=switched)
    trouble = scenario.controller.parts.troubles[0]
    for name in ("homing-failed", "stalled"):
        trouble.strike(name, "pan is in trouble", 1.0, final=True)
    scenario.send(c.Clear())
    scenario.shut_down()
    scenario.run(5 * MINUTE)
    assert scenario.faults == set()


@pytest.mark.parametrize("seed", [1, 2])
def test_homing_finds_the_same_edge_from_anywhere(seed):
    scenario = Scenario(mount=switched, sensor=NO_SENSOR, seed=seed)
    scenario.passive = True
    scenario.carry_out(c.Home())
    for axis in scenario.world.axes:
        assert axis.angle_deg == pytest.approx(axis.rig.home_deg, abs=0.05)
    assert scenario.stop_hits == 0


def test_a_slip_ring_homes_on_its_cam():
    pan = {"home_pin": 5, "home_deg": 30.0}
    scenario = Scenario(rig="perfect", sensor=NO_SENSOR, pan=pan)
    scenario.send(c.SetPosition(tilt_deg=scenario.world.tilt.angle_deg))
    scenario.run(3 * MINUTE)
    assert scenario.world.pointing_error_deg() < 1.2


def test_with_no_sensor_each_dawns_homing_makes_up_lost_steps():
    scenario = tracking(mount=switched, sensor=NO_SENSOR, rig="perfect", real_drivers=False)
    scenario.world.pan.push(-6)
    scenario.run(DAY)
    assert scenario.world.pointing_error_deg() < 1.5


def test_a_broken_home_switch_is_not_pushed_at_again():
    home = {"home_pin": 19, "home_deg": 90.0}
    scenario = tracking(
        "2026-06-21T04:00", mount=geared, sensor=NO_SENSOR, rig="perfect", tilt=home
    )
    scenario.world.tilt.stuck_switches["home"] = False
    scenario.run(2 * HOUR)
    driven_s = scenario.world.tilt.driven_s
    scenario.run(6 * HOUR)
    assert "tilt-homing-failed" in scenario.faults
    assert scenario.world.tilt.driven_s == driven_s


def test_the_sensor_cannot_tell_a_cables_winding_so_the_axis_waits():
    scenario = Scenario(mount=wound, rig="perfect")
    scenario.world.pan.push(10 - scenario.world.pan.angle_deg)  # which could as well be 370°
    scenario.run(HOUR)
    assert (scenario.faults, scenario.world.pan.travel_deg) == ({"position-unknown"}, 0)
    for order in (c.Jog(pan_deg=1), c.Goto(pan_deg=180)):
        with pytest.raises(RefusedError, match="set-position --pan"):
            scenario.send(order)
