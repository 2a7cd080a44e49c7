import pytest

from tests.support.dc_rigs import REED, single_axis, stepper_and_actuator, tip_tilt
from tests.support.rigs import DAY, HOUR, MINUTE
from tracker.api import commands as c
from tracker.mount.geometry import angle_between_deg
from tracker.sim.report.recording import Recorder


def overlap(first, second):
    return any(a.start_s < b.end_s and b.start_s < a.end_s for a in first.runs for b in second.runs)


@pytest.mark.parametrize("mount", [single_axis, tip_tilt])
def test_a_day_takes_few_starts_and_no_reversal(kit, mount):
    rig = kit(mount)
    recorder = Recorder(rig, period_s=200)
    rig.run(DAY)
    assert recorder.errors.quantile_deg(0.95) < 3.0 + 2.0  # the tolerance, and the stated heading
    assert not rig.said("Fault")
    for log in rig.logs.values():
        assert len(log.runs) <= 30
        assert log.reversals_within(5 * MINUTE) == 0
    if mount is tip_tilt:
        assert not overlap(rig.logs["tilt"], rig.logs["roll"])
        assert len(rig.logs["tilt"].runs) < len(rig.logs["roll"].runs)


def test_both_motors_may_run_at_once(kit):
    rig = kit(tip_tilt, motors={"one_at_a_time": False})
    rig.carry_out(c.Goto(tilt_deg=70.0, roll_deg=20.0))
    assert overlap(rig.logs["tilt"], rig.logs["roll"])
    assert rig.world.body.pose == pytest.approx((70, 20), abs=3)


@pytest.mark.parametrize("wiring", [{}, REED, {"soft_start_s": 1.0}])
def test_it_tracks_uncalibrated_on_the_real_drivers(new_kit, wiring):
    rig = new_kit(real_drivers=True, rig="perfect", roll=wiring)
    rig.run(HOUR)
    assert rig.world.tracking_error_deg(rig.world.body.normal()) < 3.3
    assert not rig.said("Fault")


def test_an_actuator_works_beside_a_stepper(kit):
    rig = kit(stepper_and_actuator)
    rig.run(HOUR)
    assert rig.world.pointing_error_deg() < 5
    assert not rig.said("Fault")


def test_it_keeps_learning_its_speed(kit):
    rig = kit()

    def learnt_dps():
        return rig.controller.parts.dc.axes[0].habits.rising.speed_dps.at(25.0)

    sound_dps, rig.world.battery_share = learnt_dps(), 0.7
    rig.run(4 * HOUR)
    assert learnt_dps() / sound_dps == pytest.approx(0.7, abs=0.12)
    assert not rig.said("Fault")


@pytest.mark.parametrize("by_deg", [0.3, 2.0, -2.0])
def test_a_jog_goes_as_far_as_asked(kit, by_deg):
    rig = kit()
    rig.carry_out(c.Jog(roll_deg=1.0))
    start_deg = rig.world.axes[0].angle_deg
    rig.carry_out(c.Jog(roll_deg=by_deg))
    assert rig.world.axes[0].angle_deg - start_deg == pytest.approx(by_deg, abs=0.25)


def running_s(log, from_s, to_s):
    return sum(max(min(run.end_s, to_s) - max(run.start_s, from_s), 0) for run in log.runs)


@pytest.mark.parametrize("restart", [None, "clean", "crash", "full disk", "disk freed"])
def test_a_move_waits_for_the_duty_budget_and_says_so(kit, restart):
    rig = kit(roll={"duty_on_s": 30.0})
    rig.send(c.Goto(roll_deg=45.0))
    rig.disk.full = restart in ("full disk", "disk freed")
    rig.run(2 * MINUTE)
    assert "duty budget" in rig.status().reason
    assert not rig.status().settled
    if restart == "clean":
        rig.shut_down()
    elif restart:
        rig.disk.full = restart == "full disk"
        rig.world.clock.after(1.0, lambda: rig.cut_power(5.0))
    rig.run(3 * HOUR if rig.disk.full else HOUR)  # a failed disk halves the budget
    log = rig.logs["roll"]
    assert max(running_s(log, run.end_s - 1200, run.end_s) for run in log.runs) <= 30
    assert rig.status().roll_deg == pytest.approx(45, abs=1)


def test_one_axis_stays_still_while_the_other_cools(kit):
    rig = kit(tip_tilt, roll={"duty_on_s": 30.0})
    rig.send(c.Goto(roll_deg=45.0))
    rig.run(2 * MINUTE)
    starts = len(rig.logs["tilt"].runs)
    rig.run(HOUR)
    assert len(rig.logs["tilt"].runs) == starts
    assert rig.status().roll_deg == pytest.approx(45, abs=1.5)


def test_a_stow_exceeds_the_duty_budget(kit):
    rig = kit(roll={"duty_on_s": 30.0}, wind={"contact_pin": 25})
    rig.carry_out(c.Goto(roll_deg=45.0))
    rig.world.wind.trip_contact()
    rig.run(MINUTE)
    assert rig.world.axes[0].angle_deg == pytest.approx(0, abs=3)


@pytest.mark.parametrize("mount", [single_axis, tip_tilt])
def test_a_fresh_wind_draws_it_back_whatever_its_duty_and_it_tracks_from_there(kit, mount):
    wind = {"anemometer_pin": 24, "caution_mps": 5.0, "caution_deg": 20.0}
    rig = kit(mount, roll={"duty_on_s": 30.0}, wind=wind)
    rig.carry_out(c.Goto(roll_deg=45.0))
    rig.send(c.Resume())
    rig.world.wind.blow(9.0)
    rig.run(2 * MINUTE)
    starts = sum(len(log.runs) for log in rig.logs.values())
    for _ in range(8):
        body = rig.world.body
        stowed = body.normal(*rig.config.kinematics.flat)
        assert angle_between_deg(body.normal(), stowed) < 20 + 3  # the base's lean
        rig.run(HOUR / 2)
    assert (rig.state, rig.faults) == ("tracking", set())
    assert 2 < sum(len(log.runs) for log in rig.logs.values()) - starts < 20


def test_it_waits_at_a_limit_and_not_a_degree_short_of_it(kit):
    rig = kit()
    rig.run(7 * HOUR)
    assert rig.controller.parts.mount.limits()[0].max_deg - rig.status().roll_deg < 0.45
