from tests.support.dc_rigs import single_axis
from tests.support.rigs import Scenario
from tracker.control.commissioning.dc_route import Passes
from tracker.mount.geometry import Span


def test_a_route_that_has_overspent_its_budget_and_ended_has_no_time_to_go():
    rig = Scenario(mount=single_axis, sensor={"type": "lsm6ds"})
    rig.run(600)
    span, now_s = Span(-50.0, 50.0), rig.world.clock.monotonic_s()
    route = Passes(0.0, span, None, rig.controller.parts.dc.axes[0], now_s)
    route.went(10_000.0)
    while not route.done:
        assert route.next_deg(0.0, span) is None
    assert route.remaining_s(0.0, span, now_s) == (0, 0)
