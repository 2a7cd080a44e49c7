import pytest
from msgspec.structs import replace

from tests.support.dc_rigs import POWER_AND_DIRECTION, REED, slew_drives, tip_tilt
from tests.support.rigs import DAY, HOUR, MINUTE
from tracker.api import commands as c
from tracker.sim.owner import commission


@pytest.mark.parametrize("how", ["jammed", "unplugged"])
def test_a_jam_or_blown_fuse_cuts_the_power_within_three_seconds(kit, how):
    rig = kit()
    axis = rig.world.axes[0]
    stuck_s = rig.in_mid_run(
        c.Goto(roll_deg=30.0), "roll", lambda: setattr(axis, how, True), after_s=6.0
    )
    rig.run(30)
    runs = [run for run in rig.logs["roll"].runs if run.end_s > stuck_s]
    assert all(run.end_s - max(run.start_s, stuck_s) <= 3 for run in runs)
    assert rig.faults == {"roll-stalled"}
    setattr(axis, how, False)
    rig.run(5 * MINUTE)
    assert not rig.faults
    assert rig.status().roll_deg == pytest.approx(30, abs=1.5)  # one shaken run of 43°


@pytest.mark.parametrize("real_drivers", [False, True])
def test_swapped_leads_are_cut_within_three_seconds_and_latched(new_kit, real_drivers):
    rig = new_kit(real_drivers=real_drivers, mistakes=["roll-reversed"])
    rig.run(HOUR)
    assert rig.faults == {"roll-wrong-way"}
    assert all(run.end_s - run.start_s <= 3 for run in rig.logs["roll"].runs)
    assert rig.travel_deg < 8


def test_a_pan_that_counts_pulses_the_wrong_way_is_caught_by_the_gyro(new_kit):
    rig = new_kit(slew_drives, mistakes=["pan-reversed"])
    rig.run(10 * MINUTE)
    assert "pan-wrong-way" in rig.faults
    assert all(run.end_s - run.start_s <= 3 for run in rig.logs["pan"].runs)


def test_an_end_switch_inside_the_limits_is_no_jam_and_is_not_tapped_again(new_kit):
    rig = new_kit(when="2026-05-01T15:00", rig="perfect")
    axis = rig.world.axes[0]
    axis.motor = replace(axis.motor, ends=axis.motor.ends._replace(max_deg=45.0))
    rig.run(DAY + 6 * HOUR)
    assert axis.end_hits == 1
    assert len(rig.said("The end switch of roll is at 4")) == 1
    assert not rig.said("Fault")


@pytest.mark.parametrize("wiring", [{}, POWER_AND_DIRECTION, REED])
def test_a_welded_relay_tells_the_owner_to_cut_the_power(new_kit, wiring):
    rig = new_kit(when="2026-05-01T13:00", roll=wiring)
    rig.run(10 * MINUTE)
    rig.world.axes[0].relays.welding = True
    assert rig.run_until(lambda: rig.world.axes[0].relays.welded, HOUR)
    (fault,) = rig.status().faults
    assert fault.code == "roll-runaway"
    assert "cut the power" in fault.cure
    starts = len(rig.logs["roll"].runs)
    rig.shut_down()
    rig.run(HOUR)
    assert len(rig.logs["roll"].runs) == starts


@pytest.mark.parametrize("name", ["pan", "tilt"])
def test_a_slow_drive_that_runs_on_is_told_from_the_one_that_it_shakes(new_kit, name):
    motors = {"one_at_a_time": False}
    rig = new_kit(slew_drives, "2026-01-15T20:00", motors=motors, pan={"duty_on_s": 1200.0})
    rig.run(HOUR)
    rig.world.battery_share = 0.65
    rig.world.axis(name).relays.welding = True
    pan_deg, tilt_deg = rig.controller.parts.position.pose
    rig.send(c.Goto(pan_deg=pan_deg + 5, tilt_deg=tilt_deg - 5))
    rig.run(2 * MINUTE)
    assert {code for code in rig.faults if "runaway" in code} == {f"{name}-runaway"}


def test_a_weld_in_the_run_that_an_order_cuts_short_is_not_blamed_on_the_other_axis(kit):
    rig = kit(tip_tilt)
    rig.send(c.Goto(tilt_deg=40.0, roll_deg=-45.0))
    rig.run(HOUR)
    rig.world.axis("roll").relays.welding = True

    def stow():
        rig.controller.submit(c.Goto(pose="stow"), lambda answer: None)

    rig.in_mid_run(c.Jog(roll_deg=6.0), "roll", stow)
    rig.run(10 * MINUTE)
    assert rig.faults - {"position-slipped"} == {"roll-runaway"}
    assert rig.world.axis("tilt").angle_deg > 82


def test_a_run_on_that_an_end_switch_cuts_short_is_still_named_a_weld(kit):
    rig = kit()
    roll, dc = rig.world.axes[0], rig.controller.parts.dc.axes[0]
    roll.relays.welding = True

    def spend_the_budget():
        if roll.angle_deg < roll.motor.ends.max_deg - 9:
            rig.world.clock.after(0.1, spend_the_budget)
        else:
            dc.motor.stop()

    rig.in_mid_run(c.Goto(roll_deg=roll.limits.max_deg), "roll", spend_the_budget)
    rig.run(5 * MINUTE)
    rig.send(c.Goto(roll_deg=0.0))
    rig.run(30 * MINUTE)
    assert rig.faults == {"roll-runaway"}


def test_a_hang_in_mid_run_does_not_cost_the_gyro_its_credit(kit):
    rig = kit()
    host, progress = rig.controller._host, rig.controller._host.progress

    def hang():
        host.progress = progress
        rig.world.clock.sleep(20.0)

    rig.in_mid_run(c.Jog(roll_deg=3.0), "roll", lambda: setattr(host, "progress", hang), 0.3)
    rig.run(30)
    assert rig.controller.parts.dc.axes[0].habits.gyro_agrees


def test_a_coast_that_was_learnt_too_long_is_no_jam(kit):
    rig = kit()
    habit = rig.controller.parts.dc.axes[0].habits.rising
    rig.carry_out(c.Jog(roll_deg=3.0))
    habit.coast_s = 2.0
    rig.carry_out(c.Jog(roll_deg=1.5))
    assert not rig.said("Fault")


def test_a_broken_pulse_wire_is_named(new_kit):
    rig = new_kit(roll=REED)
    rig.run(5 * MINUTE)
    rig.controller.parts.dc.axes[0].counter.edges = lambda: 0
    assert rig.run_until(lambda: rig.said("gives no pulses"), HOUR)


def test_losing_the_sensor_in_mid_run_stops_it_until_that_is_back(kit):
    rig = kit()
    lost_s = rig.in_mid_run(
        c.Goto(roll_deg=30.0, duration_s=60.0),
        "roll",
        lambda: setattr(rig.world.imu, "present", False),
        after_s=4.0,
    )
    rig.run(HOUR)
    assert rig.logs["roll"].runs[-1].end_s - lost_s <= 3
    assert (rig.state, rig.faults) == ("waiting", {"sensor-lost"})
    rig.world.imu.present = True
    rig.run(10 * MINUTE)
    assert (rig.state, rig.faults) == ("tracking", set())


@pytest.mark.parametrize(
    ("tilt", "roll", "moves"), [("none", "none", False), ("max-end", "timed", True)]
)
def test_it_stows_blind_only_where_the_config_allows(kit, tilt, roll, moves):
    rig = kit(
        tip_tilt, tilt={"blind_stow": tilt}, roll={"blind_stow": roll}, wind={"contact_pin": 25}
    )
    rig.world.imu.present = False
    rig.run(10 * MINUTE)
    before = rig.world.body.pose
    rig.world.wind.trip_contact()
    rig.run(HOUR)
    assert rig.world.body.pose == (pytest.approx((90, 0), abs=6) if moves else before)
    assert rig.world.tilt.end_hits <= 1


def test_stop_cuts_a_run_at_once(kit):
    rig = kit()
    told_s = rig.in_mid_run(
        c.Goto(roll_deg=45.0), "roll", lambda: rig.controller.submit(c.Stop(), lambda answer: None)
    )
    rig.run(MINUTE)
    assert rig.logs["roll"].runs[-1].end_s - told_s < 0.3


def test_a_power_cut_in_mid_move_is_no_slip(kit):
    rig = kit()
    rig.in_mid_run(
        c.Goto(roll_deg=45.0), "roll", lambda: rig.cut_power(killed_only=True), after_s=10.0
    )
    rig.run(30 * MINUTE)
    assert not rig.fault_lines("position-slipped")
    assert rig.world.axes[0].angle_deg == pytest.approx(45, abs=3)


@pytest.mark.parametrize("wiring", [{}, POWER_AND_DIRECTION])
def test_a_weld_during_a_hang_is_named_and_teaches_no_speed(new_kit, wiring):
    rig = new_kit(when="2026-05-01T13:00", roll=wiring)
    rig.run(HOUR)
    rig.world.axes[0].relays.welding = True
    host = rig.controller._host
    progress = host.progress

    def hang():
        host.progress = progress
        rig.world.clock.sleep(100.0)

    rig.in_mid_run(c.Goto(roll_deg=45.0), "roll", lambda: setattr(host, "progress", hang))
    rig.run(5 * MINUTE)
    if not rig.faults:  # it stands at its end, and shows the weld only when it has to leave
        rig.send(c.Goto(roll_deg=0.0))
        rig.run(5 * MINUTE)
    assert "roll-runaway" in rig.faults
    assert rig.controller.parts.dc.axes[0].habits.speed_dps(20.0, 10.0) < 4


def test_a_scale_of_pulses_that_is_far_out_is_learnt_again(new_kit):
    rig = new_kit(roll=REED)
    commission(rig)
    rig.run(30 * MINUTE)
    rig.send(c.Goto(roll_deg=0.0))
    rig.run(30 * MINUTE)
    curve = rig.controller.parts.dc.axes[0].habits.deg_per_edge
    swept_deg = curve.at(10.0)
    curve.scale /= 1.5
    rig.send(c.Goto(roll_deg=15.0))
    rig.run(30 * MINUTE)
    assert curve.at(10.0) == pytest.approx(swept_deg, rel=0.15)


def test_a_lost_pan_on_a_leaning_base_does_not_drag_the_count_of_tilt(new_kit):
    leaning = {"seed": 8, "tilt": {"pulse_pin": 16}}  # by 3.7°
    rig = new_kit(slew_drives, "2026-05-01T09:00", **leaning)
    commission(rig)
    rig.run(HOUR)
    rig.send(c.Stop())
    pan, tilt = rig.controller.parts.position.axes
    before_deg, pan.reference = tilt.angle_deg, "none"
    rig.world.pan.angle_deg += 180
    for _ in range(30):
        rig.world.clock.sleep(45.0)
        rig.controller.parts.verifier.check()
    assert tilt.angle_deg == pytest.approx(before_deg, abs=0.3)
