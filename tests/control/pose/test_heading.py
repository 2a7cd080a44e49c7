"""The heading of a pan axis that has limits: found again, with no stop met on the way."""

import pytest

from tests.support.rigs import DAY, HOUR, MINUTE, Scenario, geared, half_turn, turntable
from tests.support.truth import count_errors_deg, displace
from tracker.control.records import Drift


def swept(mount, when, effects=(), seed=5):
    return Scenario(when, False, dict(effects), mount=mount, rig="raw", seed=seed).commissioned()


def lose_steps(axis, by_deg):
    cycles = round(by_deg / axis.count_deg / axis.cycle_counts)
    axis.turn_rotor(cycles * axis.cycle_counts)


def on_the_next_swing(scenario, after_s, act):
    acts = [act]

    def listen(_, event):
        if "Swinging" in event.message and acts:
            scenario.world.clock.after(after_s, acts.pop())

    scenario.listeners.append(listen)
    return acts


@pytest.mark.parametrize("by_deg", [-60, -40, -25])
@pytest.mark.parametrize("seed", [5, 6])
def test_a_count_that_is_far_out_before_any_drift_is_learnt_meets_no_stop(seed, by_deg):
    scenario = swept(half_turn, "2026-03-20T15:00", seed=seed)
    scenario.world.body.daily_swing_k = 30.0
    scenario.run(5 * HOUR)
    before_deg = count_errors_deg(scenario)
    scenario.shut_down()
    scenario.world.clock.sleep(7 * HOUR)
    scenario.world.pan.push(by_deg)
    scenario.disk.files["position.a.json"] = b"torn"
    scenario.run(6 * HOUR)
    assert (scenario.stop_hits, scenario.world.pan.overshoot_deg < 3) == (0, True)
    assert count_errors_deg(scenario) == pytest.approx(before_deg, abs=1.2)


@pytest.mark.parametrize("by_deg", [3, -3])
def test_steps_that_are_lost_in_a_swing_are_found_by_another(by_deg):
    scenario = swept(turntable, "2026-03-20T08:00")
    scenario.run(DAY + 3 * HOUR)
    before_deg, pan = count_errors_deg(scenario), scenario.world.pan
    waiting = on_the_next_swing(scenario, 58.0, lambda: lose_steps(pan, by_deg))
    displace(pan, 8)
    scenario.run(20 * MINUTE)
    assert not waiting
    assert count_errors_deg(scenario) == pytest.approx(before_deg, abs=1.0)


def test_a_turntable_that_is_swept_under_a_high_sun_keeps_a_sharp_compass():
    scenario = swept(turntable, "2026-06-21T13:30", {"current": 0.5})
    scenario.run(DAY + 8 * HOUR)
    assert scenario.status().trust.compass_deg < 2


def test_a_shove_of_both_axes_beside_a_magnet_is_mended_in_tilt():
    scenario = swept(geared, "2026-03-20T09:00")
    scenario.run(DAY + 3 * HOUR)
    before_deg = count_errors_deg(scenario)
    scenario.world.body.stray_field_ut = (10, 20, -25)
    scenario.run(10 * MINUTE)
    scenario.world.pan.push(-80)
    scenario.world.axes[1].push(35)
    scenario.run(6 * MINUTE)
    assert count_errors_deg(scenario)[1] == pytest.approx(before_deg[1], abs=6)


def test_what_a_dawn_has_taught_outlasts_a_power_cut_at_noon():
    scenario = swept(turntable, "2026-03-20T15:00")
    scenario.run(21 * HOUR)
    learnt = scenario.controller.parts.verifier.compass.witness.drift_doubt_per_k
    saved = scenario.controller.parts.store.load(Drift).variances[3:]
    assert max(saved) ** 0.5 < 1.5 * learnt
