"""What is shown and answered is what the mount will do."""

import pytest

from tests.support import dc_rigs, rigs
from tests.support.rigs import HOUR, MINUTE, Scenario
from tracker.api import commands as c


def ready(when="2026-06-21T09:00", **config):
    return Scenario(when, False, {}, rig="perfect", **config).commissioned(calibrate=False)


def latch_tilt(scenario):
    scenario.world.tilt.jammed = True
    scenario.run(4 * HOUR)
    assert "latched" in scenario.status().faults[0].message


@pytest.mark.parametrize(
    ("mount", "first", "second", "pose"),
    [
        (rigs.geared, c.Goto(pan_deg=250), c.Goto(tilt_deg=70), (250, 70)),
        (rigs.slip_ring, c.Goto(tilt_deg=80), c.Goto(pan_deg=200), (200, 80)),
        (rigs.geared, c.Goto("snow"), c.Goto(pan_deg=150), (150, 15)),
        (rigs.tilt_roll, c.Goto(roll_deg=25), c.Goto(tilt_deg=50), (50, 25)),
    ],
)
@pytest.mark.parametrize("gap_s", [0, 0.5])
def test_an_order_for_one_axis_keeps_the_others_target(mount, first, second, pose, gap_s):
    scenario = ready(mount=mount)
    submit = scenario.controller.submit
    submit(first, lambda answer: None)
    scenario.world.clock.after(gap_s, lambda: submit(second, lambda answer: None))
    scenario.run(2 * MINUTE)
    assert scenario.world.body.pose == pytest.approx(pose, abs=0.3)


def test_a_target_that_ran_out_during_a_storm_is_not_brought_back():
    scenario = ready(wind={"dwell_s": 60.0})
    scenario.send(c.ReportWind(25.0))
    scenario.send(c.Goto(tilt_deg=20, duration_s=30))
    scenario.run(MINUTE)
    scenario.send(c.Goto(pan_deg=150))
    scenario.send(c.ReportWind(1.0))
    scenario.run(10 * MINUTE)
    assert scenario.world.body.pose == pytest.approx((150, 90), abs=0.3)


@pytest.mark.parametrize("wind_first", [True, False])
@pytest.mark.parametrize("wind", [{}, {"caution_mps": 10.0, "mean_mps": 30.0, "gust_mps": 40.0}])
def test_stopped_in_the_wind_is_a_fault_until_it_is_resumed(wind, wind_first):
    scenario, answers = ready(wind=wind), []
    orders = [c.Stop(), c.ReportWind(22.0)]
    for order in reversed(orders) if wind_first else orders:
        scenario.controller.submit(order, answers.append)
        scenario.run(0 if wind_first else 1)
    scenario.run(1)
    status = scenario.status()
    assert (scenario.faults, status.health) == ({"stopped-in-storm"}, "problem")
    assert "22.0 m/s" in status.summary
    assert ("will not stow" in str(answers)) == wind_first
    scenario.world.clock.after(0, lambda: scenario.cut_power(MINUTE))
    scenario.run(2 * MINUTE)
    assert "stopped-in-storm" in scenario.faults
    scenario.carry_out(c.Resume())
    assert scenario.faults == set()


def test_stopped_when_it_is_already_flat_is_no_fault():
    scenario = ready()
    scenario.send(c.ReportWind(22.0))
    scenario.run(MINUTE)
    scenario.carry_out(c.Stop())
    assert (scenario.faults, scenario.status().health) == (set(), "held")


def test_a_move_that_is_ordered_before_the_first_look_waits_for_it():
    scenario = Scenario(mount=rigs.sloped_roll, rig="perfect")
    scenario.carry_out(c.Goto(roll_deg=20.0))
    assert scenario.world.axes[0].angle_deg == pytest.approx(20, abs=0.5)


def test_resume_says_what_follows():
    scenario = ready()
    assert scenario.send(c.Resume())["message"] == "Resumed."
    scenario.send(c.ReportWind(22.0))
    answer = scenario.send(c.Resume())["message"]
    assert "stays stowed" in answer and "22.0 m/s" in answer
    assert "once the wind has dropped" in scenario.send(c.Goto("snow"))["message"]
    assert "once the wind" not in scenario.send(c.Stow())["message"]
    assert "waits for the sunrise" in ready("2026-06-21T01:00").send(c.Resume())["message"]
    lost = Scenario(real_drivers=False, rig="raw", sensor={"type": "none"})
    assert "until its position is known" in lost.send(c.Resume())["message"]


def test_a_latched_axis_shows_in_the_status_and_in_every_answer():
    scenario = ready()
    assert scenario.status().health == "ok"
    latch_tilt(scenario)
    status = scenario.status()
    assert (status.state, status.health) == ("tracking", "problem")
    assert "tilt cannot move" in status.reason and status.summary.startswith("Problem: tilt")
    for order in (c.Goto(pan_deg=200), c.Resume(), c.Cancel()):
        assert "Tilt cannot move" in scenario.send(order)["message"]
    scenario.send(c.Stop())
    answer = scenario.send(c.Clear())["message"]
    assert "Cleared tilt-stalled" in answer and "Nothing moves until" in answer


def test_an_actuator_without_its_sensor_says_that_it_cannot_aim():
    scenario = Scenario(real_drivers=False, effects={}, mount=dc_rigs.single_axis).commissioned()
    scenario.world.imu.present = False
    scenario.run(HOUR)
    for order in (c.Goto(roll_deg=10), c.Resume()):
        assert "cannot aim until the sensor is back" in scenario.send(order)["message"]


def test_the_present_pose_stands_still_and_gives_way_to_a_storm():
    scenario = ready()
    scenario.carry_out(c.Goto("present"))
    pose = scenario.world.body.pose
    scenario.run(HOUR)
    assert scenario.world.body.pose == pose
    scenario.send(c.ReportWind(22.0))
    scenario.run(MINUTE)
    assert scenario.world.tilt.angle_deg == pytest.approx(90, abs=0.3) and scenario.status().paused


@pytest.mark.parametrize("after_s", [0.3, 2, 6, 15])
@pytest.mark.parametrize("job", [c.Calibrate(), c.Home(), c.Doctor(move=True)], ids=str)
@pytest.mark.parametrize(
    ("order", "words"),
    [(c.Cancel(), "it was cancelled"), (c.Stop(), "it was stopped"), (c.ReportWind(22.0), "22.0")],
    ids=["cancel", "stop", "storm"],
)
def test_a_job_that_is_cut_short_names_what_did_it(order, words, job, after_s):
    scenario = Scenario(real_drivers=False, effects={}, rig="raw", mount=rigs.switched)
    scenario.send(c.Stop())
    running, submit = [], scenario.controller.submit

    def cut_short():
        running.append(scenario.status().job.running)
        submit(order, lambda answer: None)

    submit(c.Resume(), lambda answer: None)
    submit(job, lambda answer: scenario.world.clock.after(after_s, cut_short))
    assert scenario.run_until(lambda: running and not scenario.status().job.running, HOUR)
    assert words in scenario.status().job.error if running[0] else after_s > 1


def test_the_reason_follows_the_wind_from_a_guess_to_a_reading():
    scenario = ready(wind={"remote": True})
    scenario.run(11 * MINUTE)
    for speed_mps, words in ((2.0, "has yet to stay calm"), (31.5, "31.5 m/s"), (18, "31.5 m/s")):
        scenario.send(c.ReportWind(speed_mps))
        scenario.run(MINUTE)
        assert words in scenario.status().reason
