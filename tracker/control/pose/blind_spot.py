"""Steps in the field that look like a turn, whatever else might explain them.

Where the panel's current points along the way that a turn moves the field, a cloud and a slip look
alike, and so do a night's cooling and a push in the dark. The witness takes the harmless reading.
This goes by the plain change from look to look, and asks for a swing if that does not pass again.
"""

from math import copysign, dist, hypot, inf

from tracker.control.pose.expectation import LAPSE_S, Look
from tracker.control.pose.heading_test import AXIS
from tracker.control.pose.witness import Witness
from tracker.mount.geometry import Span, Vector, cross, dot

# What the noise of a look or two can come to, and that of several, along the turn and across it.
HINT_UT, STEP_UT, ACROSS_UT, ACROSS_SHARE = 0.45, 0.5, 0.35, 0.1
LEAST_STEP_DEG = 1.5
DISMISSED_DEG = 0.9  # less, as the witness will have put a part of it down to other things
PROOFS = 3
FOLLOWS = 0.25  # of a change, from one look to the next
HIDDEN_DEG, PUSH_DEG = 5.0, 9.0  # a step this large must not be able to hide a push that large
VAGUE_UT, VAGUE_DEG = 1.2, Span(2.0, HIDDEN_DEG)  # the first look after a pause, if it is no better
NIGHT_SPREADS = 2.3  # a turn in the night shows in one look only, as the next is learnt from it
NIGHT_SHARE = 0.25  # of a smaller one, that is counted as a slip; the rest is taken for noise
UNDONE_SHARE = 0.35  # that may be left of a step when its cloud has gone
PATIENCE_S = (1980.0, 1080.0)  # for a cloud to pass: with a small step, and with a large one
LINGERS_S = 10800.0  # for a mount that cannot swing; by then the sun has moved the current on
CREEP_DEG, STUCK_SHARES = 5.0, (0.6, 1.5)  # of a drive, by which a stuck axis falls behind
MARK_DEG, MOST_MARKS = 1.5, 8
SAME_PLACE_DEG = 10.0

Residual = tuple[Vector, Look]  # what the model leaves of a look


class BlindSpot:
    def __init__(self, proved: Residual | None = None, provable_deg: float = 0.0) -> None:
        """Given the last look of a swing, and the least error that it could have shown."""
        self._least_deg = max(DISMISSED_DEG, provable_deg)
        self._level = proved  # of late
        self._marks = [proved] if proved else []  # along the last few degrees of the axis
        self._steps: list[Vector] = []  # from that level, in the looks that have yet to prove it
        self._unproved_deg = self._proved_deg = 0.0
        self._dismissed_deg = 0.0  # the sum of the errors that were each too small to act on
        self._undone = (0.0, -inf)  # the last large step that has passed, and when it was due
        self.vague_deg = 0.0  # the doubt about what happened while nobody looked
        self._due_s = inf

    @property
    def uneasy(self) -> bool:
        return bool(self._steps)

    @property
    def hidden_deg(self) -> float:
        """The turn that it may have been."""
        return max(self._proved_deg, self._unproved_deg, key=abs)

    def wants_swing(self, now_s: float) -> bool:
        return now_s >= self._due_s

    def want_swing(self, now_s: float) -> None:
        self._due_s = min(self._due_s, now_s)

    def forget(self, witness: Witness, look: Look) -> None:
        """The count is as good as this look can make it."""
        self._mind_a_pause(witness, look)
        self._level = (witness.residual(look), look)
        self._marks = [self._level]
        self._steps, self._unproved_deg, self._proved_deg = [], 0.0, 0.0
        self._dismissed_deg, self._due_s = 0.0, look.time_s if self.vague_deg else inf

    def dismiss(self, error_deg: float, now_s: float) -> None:
        """Small slips add up, though the witness learns each away before the next one comes."""
        self._dismissed_deg += error_deg
        if abs(self._dismissed_deg) > self._least_deg:
            self._proved_deg += self._dismissed_deg
            self._dismissed_deg = 0.0
            self.want_swing(now_s)

    def watch(self, before: Witness, after: Witness, look: Look) -> None:
        """Given the witness before it heard the look, since that may have passed for drift."""
        level_ut, last = self._level or ((0.0, 0.0, 0.0), look._replace(warming_k=0.0))
        now_ut, slope = before.residual(look), before.slope(look, AXIS)
        x, y, z = _change_ut(before, (level_ut, last), (now_ut, look))
        turn_deg, resolution_deg = _turn_deg((x, y, z), slope), after.resolution_deg[AXIS]
        if look.time_s > self._due_s + LINGERS_S:
            self._close()
        likeliest_deg = after.jump_deg[AXIS] * copysign(1, turn_deg)
        if abs(turn_deg) > HIDDEN_DEG and likeliest_deg + 2 * resolution_deg > PUSH_DEG:
            self._unproved_deg = turn_deg
        kept, lapsed = 0.0, self._has_lapsed(look)
        if lapsed and likeliest_deg > max(VAGUE_DEG.min_deg, NIGHT_SPREADS * resolution_deg):
            self._unproved_deg = copysign(likeliest_deg, turn_deg)
        elif lapsed and resolution_deg < VAGUE_DEG.max_deg:
            self.dismiss(NIGHT_SHARE * after.jump_deg[AXIS], look.time_s)
        if not lapsed and dist(last.pose, look.pose) < SAME_PLACE_DEG:
            kept = self._weigh((x, y, z), slope, look.time_s)
            self._watch_for_creep(before, (now_ut, look), slope)
        else:
            self._marks = [(now_ut, look)]
            self._settle(self._unproved_deg or turn_deg, False, look.time_s)
        self._mind_a_pause(after, look)
        if lapsed and (self.vague_deg or self._proved_deg):
            self.want_swing(look.time_s)
        self._level = ((now_ut[0] - kept * x, now_ut[1] - kept * y, now_ut[2] - kept * z), look)

    def _has_lapsed(self, look: Look) -> bool:
        return not self._level or look.time_s - self._level[1].time_s > LAPSE_S

    def _mind_a_pause(self, witness: Witness, look: Look) -> None:
        if self._has_lapsed(look):
            sharp_deg = VAGUE_DEG.clamp(VAGUE_UT / hypot(*witness.slope(look, AXIS)))
            if witness.resolution_deg[AXIS] > sharp_deg:
                self.vague_deg = witness.resolution_deg[AXIS]

    def _watch_for_creep(self, witness: Witness, now: Residual, slope: Vector) -> None:
        """A jam makes steps that are each too small, but together they undo the drive."""

        def driven_deg(since: Residual) -> float:
            return now[1].pose[AXIS] - since[1].pose[AXIS]

        if self._marks and abs(driven_deg(self._marks[-1])) < MARK_DEG:
            return
        passed = [mark for mark in self._marks if abs(driven_deg(mark)) >= CREEP_DEG]
        self._marks = [*(mark for mark in self._marks if mark not in passed), now][-MOST_MARKS:]
        if not passed or self._proved_deg:
            return
        change_ut = _change_ut(witness, passed[-1], now)
        turn_deg, (least, most) = _turn_deg(change_ut, slope), STUCK_SHARES
        straight = _across_ut(change_ut, slope) < 2 * ACROSS_UT + ACROSS_SHARE * hypot(*change_ut)
        if straight and least < -turn_deg / driven_deg(passed[-1]) < most:
            self._proved_deg, self._due_s = turn_deg, now[1].time_s

    def _weigh(self, step_ut: Vector, slope: Vector, now_s: float) -> float:
        """Says how much of the step is to be kept out of the level."""
        self._steps.append(step_ut)
        x, y, z = (sum(channel) / len(self._steps) for channel in zip(*self._steps, strict=True))
        size_ut, turn_deg = hypot(x, y, z), _turn_deg((x, y, z), slope)
        along_ut, across_ut = abs(turn_deg) * hypot(*slope), _across_ut((x, y, z), slope)
        proved = len(self._steps) >= PROOFS
        allowed_ut = ACROSS_UT * (1 if proved else 2) + ACROSS_SHARE * size_ut
        like_a_turn = along_ut > (STEP_UT if proved else HINT_UT) and across_ut < allowed_ut
        if like_a_turn and not proved:
            return 1.0
        self._settle(turn_deg, like_a_turn and abs(turn_deg) > LEAST_STEP_DEG, now_s)
        return 1 - FOLLOWS if size_ut < 2 * ACROSS_UT and not proved else 0.0

    def _settle(self, turn_deg: float, like_a_turn: bool, now_s: float) -> None:
        suspect = like_a_turn or bool(self._unproved_deg)
        self._steps, self._unproved_deg = [], 0.0
        net_deg, left_deg = self._proved_deg + turn_deg, UNDONE_SHARE * abs(self._proved_deg)
        if abs(net_deg) < max(left_deg, min(DISMISSED_DEG, 1.5 * left_deg)):
            if abs(self._proved_deg) > HIDDEN_DEG:
                self._undone = (self._proved_deg, self._due_s)
            self._proved_deg, self._due_s = 0.0, self._due_s if self.vague_deg else inf
        elif suspect:
            self._proved_deg = net_deg
            # A cloud can undo a push for a while, and that must not start the wait anew.
            undone_deg, due_s = self._undone
            is_back = abs(net_deg - undone_deg) < UNDONE_SHARE * abs(undone_deg)
            if is_back and now_s < due_s + PATIENCE_S[1]:
                self._due_s = min(self._due_s, due_s)
            self._due_s = min(self._due_s, now_s + PATIENCE_S[abs(net_deg) > HIDDEN_DEG])

    def _close(self) -> None:
        self._unproved_deg = self._proved_deg = self.vague_deg = 0.0
        self._due_s = inf


def _change_ut(witness: Witness, then: Residual, now: Residual) -> Vector:
    drifts = (drift * (now[1].warming_k - then[1].warming_k) for drift in witness.drift_per_k)
    x, y, z = (b - a - drift for a, b, drift in zip(then[0], now[0], drifts, strict=True))
    return (x, y, z)


def _across_ut(step_ut: Vector, slope: Vector) -> float:
    return hypot(*cross(step_ut, slope)) / hypot(*slope)


def _turn_deg(step_ut: Vector, slope: Vector) -> float:
    return dot(slope, step_ut) / dot(slope, slope)
