import pytest

from tests.support.rigs import MINUTE, Scenario, turntable


@pytest.mark.parametrize(("turned_deg", "is_news"), [(0.0, True), (90.0, False)])
def test_only_a_change_in_one_pose_lets_swings_that_have_failed_be_tried_again(turned_deg, is_news):
    scenario = Scenario("2026-03-20T10:00", False, {}, mount=turntable, rig="raw").commissioned()
    body, mount = scenario.world.body, scenario.controller.parts.mount
    body.stray_field_ut = (0, 0, 40)
    scenario.run(10 * MINUTE)
    verifier = scenario.controller.parts.verifier
    verifier.compass.test.failures = 4
    body.stray_field_ut = (20, 0, 40)
    if turned_deg:
        verifier.check()
        verifier.compass.test.failures = 4
        mount.go_alone(0, scenario.status().pan_deg + turned_deg)
    verifier.check()
    assert (verifier.compass.test.failures < 4) == is_news


@pytest.mark.parametrize("proved", [False, True])
def test_looks_alone_do_not_end_what_a_swing_has_proved(proved):
    scenario = Scenario("2026-03-20T10:00", False, {}, mount=turntable, rig="raw").commissioned()
    verifier, body = scenario.controller.parts.verifier, scenario.world.body
    body.stray_field_ut = (0, 0, 40)
    scenario.run(10 * MINUTE)
    body.stray_field_ut = (0, 0, 0)
    verifier.check()
    verifier.compass._disturbance.proved = proved
    for _ in range(5):
        verifier.check()
    assert verifier.compass.disturbed == proved
