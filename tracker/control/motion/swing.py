"""Swings the mount to either side when the compass asks for it, to find the true heading."""

from dataclasses import dataclass

from tracker.api.events import DEBUG, Event, EventSink
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.pose.compass import LARGE_DEG
from tracker.control.pose.heading_test import AXIS
from tracker.control.pose.verifier import Verifier
from tracker.hardware.protocols import Timebase
from tracker.mount.geometry import Span

CLEAR_OF_LIMITS_DEG = 8.0  # the count is in question, after all
NARROWEST_DEG, NARROWEST_FOR_LARGE_DEG = 60.0, 20.0  # a large error shows in a short swing


@dataclass
class Swing:
    _position: Position
    _mount: Mount
    _verifier: Verifier
    _timebase: Timebase
    _emit: EventSink

    def run_if_wanted(self) -> bool:
        compass, now_s = self._verifier.compass, self._timebase.monotonic_s()
        # A DC motor would spend hours of its duty budget on it.
        if not compass or self._mount.minds_itself(AXIS):
            return False
        if not (reach_deg := compass.swing_wanted_deg(now_s)):
            return False
        here_deg = self._position.pose[AXIS]
        room = self._mount.limits()[AXIS].inset(CLEAR_OF_LIMITS_DEG)
        width_deg = min(2 * reach_deg, room.width_deg)
        large = abs(compass.suspected_deg) > LARGE_DEG
        if width_deg < (NARROWEST_FOR_LARGE_DEG if large else NARROWEST_DEG):
            return False
        low_deg = Span(room.min_deg, room.max_deg - width_deg).clamp(here_deg - reach_deg)
        ends_deg = [low_deg, low_deg + width_deg]
        # The far end first, so that the swing has shown much before it nears a limit.
        if here_deg < low_deg + width_deg / 2 + 1:  # in the middle, rounding must not decide
            ends_deg.reverse()
        self._emit(Event(DEBUG, "move", f"Swinging by {width_deg:.0f}° to test the heading."))
        test = compass.test
        compass.begin_swing(now_s)
        self._verifier.check()
        if all(test.running and self._mount.go_alone(AXIS, deg) for deg in (*ends_deg, here_deg)):
            test.concluding = True
            self._verifier.check()
        test.end()
        return True
