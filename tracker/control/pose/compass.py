"""The compass is only a witness. It raises a suspicion, and a swing of the mount decides it."""

from collections.abc import Callable
from math import inf

from tracker.control.faults import FaultBoard
from tracker.control.pose.blind_spot import HIDDEN_DEG, BlindSpot
from tracker.control.pose.disturbance import STRAY_UT, Disturbance, stray_ut
from tracker.control.pose.evidence import Evidence, doubt_deg
from tracker.control.pose.expectation import Look
from tracker.control.pose.fear import Fear, fear_of
from tracker.control.pose.heading_test import AXIS, NOTICED_DEG, HeadingTest
from tracker.control.pose.witness import Witness
from tracker.mount.axis import Axis
from tracker.mount.geometry import Span, shortest_turn_deg, with_angle

SLIP_DEG = 3.0  # a smaller error is mended without a fault
LOST_DEG = Span(5.0, 12.0)  # in one leg; less may be the model's error in the new pose
LARGE_DEG = 30.0  # no current and no drift can pass for this much
SETTLED_DEG, ROUGH_DEG, BLUNT_DEG = 0.3, 0.7, 2.0
VERY_ROUGH_DEG, SAME_POSE_DEG = 3.0, 8.0
PROOFS, OPEN_LOOKS = 3, 8
SAME_MOVE_S = 120.0
PATIENCE_S = 600.0  # for a swing, before a plain turn is believed without one
WIDE_SWING_DEG, SMALL_SWING_DEG = 80.0, 40.0  # to each side
IDLE_PAUSE_S = 900.0  # between swings for a slight suspicion
FOREIGN = "the field that turns with the mount is not the Earth's alone"


class Compass:
    def __init__(
        self, witness: Witness, unlearnt: Callable[[], Witness], faults: FaultBoard
    ) -> None:
        self.witness = witness
        self.test = HeadingTest()
        self._disturbance = Disturbance(unlearnt, faults)
        self._vouched = witness.copy()  # as it was when last all was well
        self._settling = False  # the count is rough, and follows the compass
        self._open_looks = OPEN_LOOKS
        self._proofs = 0  # looks running that have shown a turn
        self._suspect_since_s = inf
        self._unproven = False  # a change of the field has been learnt that no swing has seen
        self._blind_spot = BlindSpot()
        self._overruled_deg = 0.0
        self._last_s = -inf

    @property
    def disturbed(self) -> bool:
        return self._disturbance.holds

    @property
    def uneasy(self) -> bool:
        unsure = self._open_looks < OPEN_LOOKS or self.witness.suspects(AXIS)
        return unsure or self._blind_spot.uneasy or self._disturbance.uneasy

    @property
    def suspected_deg(self) -> float:
        """An error that the count may have."""
        return self.witness.error_deg(AXIS) if self._proofs else self._blind_spot.hidden_deg

    @property
    def fear(self) -> Fear:
        # A turn may have been wrongly put down to a car.
        error_deg = self._overruled_deg if self.disturbed else self.suspected_deg
        # A look that is merely vague is no reason to doubt a count that has been exact.
        spread_deg = self.vague_deg if self._settling else self.witness.spread_deg(AXIS)
        return fear_of(error_deg, self.vague_deg, spread_deg, self.test.so_far)

    @property
    def vague_deg(self) -> float:
        """The standard deviation of the suspected error."""
        return max(self.witness.spread_deg(AXIS), self._blind_spot.vague_deg)

    def loosen(self, by_deg: float) -> None:
        for witness in (self.witness, self._vouched):
            witness.loosen(AXIS, by_deg)
        self._settling = True

    def referred(self) -> None:
        """The count is right."""
        self.witness.count_is_right(AXIS)
        self._settling, self._open_looks, self._blind_spot = False, OPEN_LOOKS, BlindSpot()
        self._start_afresh(self.witness)

    def swing_wanted_deg(self, now_s: float) -> float:
        """How far to each side, or zero."""
        # With no recent look, the sensor is out.
        if not self.test.may_begin(now_s) or now_s - self._last_s > SAME_MOVE_S:
            return 0.0
        if self.disturbed:
            reach_deg = WIDE_SWING_DEG if self.test.failures else SMALL_SWING_DEG
            return reach_deg * self._disturbance.worth_a_test
        urgent = abs(self.witness.error_deg(AXIS)) > SLIP_DEG
        idle = self.test.failures > 0 or now_s - self.test.began_s > IDLE_PAUSE_S
        if self._settling or (self._proofs >= 2 and (urgent or idle)):
            return WIDE_SWING_DEG
        if not idle or not (self._unproven or self._blind_spot.wants_swing(now_s)):
            return 0.0
        # It takes a wide swing to rule out a small turn, or any in a weak field.
        wide = self.test.failures or 0 < abs(self.suspected_deg) < HIDDEN_DEG
        return WIDE_SWING_DEG if wide else SMALL_SWING_DEG

    def begin_swing(self, now_s: float) -> None:
        # A turn that has been learnt as a current may be why the last swing failed.
        mislearnt = self.test.failures and abs(self._blind_spot.hidden_deg) > HIDDEN_DEG
        witness = self._vouched if mislearnt else self.witness
        self.test.begin(self._disturbance.unlearnt() if self.disturbed else witness, now_s)

    def hear_if_expected(self, look: Look, axis: Axis) -> Evidence | None:
        before = self.witness.copy()
        if self.disturbed or self.test.running or not self.witness.hear(look, plain_only=True):
            return None
        self._last_s = look.time_s
        return self._weigh(before, look, axis)

    def hear(self, look: Look, axis: Axis, driven_deg: float) -> Evidence | None:
        same_move, self._last_s = look.time_s - self._last_s < SAME_MOVE_S, look.time_s
        before_deg, lost = self.witness.error_deg(AXIS), () if axis.known else (AXIS,)
        if self.test.running:
            stalled = self.test.hear(look, driven_deg)
            if self.test.concluding:
                return self._verdict(look, axis)
            if self.disturbed or not stalled:
                return None if self.disturbed else Evidence(before_deg)
            if self._unproven:
                self.overrule(look, "the field has changed, and does not turn with the mount")
                self.test.end()
                return None
            self.witness = stalled
            return self._correct(look, slipped=True)
        if self.disturbed and not self._disturbance.has_ended(self.witness, look, lost, self.test):
            return None
        before = self.witness.copy()
        if not self.witness.hear(look, lost) and not self._learn_change(look, lost):
            return None
        if lost:
            return self._correct(look, slipped=False)
        behind_deg = before_deg - self.witness.error_deg(AXIS)
        if same_move and self.witness.turned and self._lost_steps(behind_deg, driven_deg):
            # A magnet that came in the night may have passed for drift, until the mount turned.
            error_deg = self.witness.error_deg(AXIS)
            if self._vouched.beyond_habit(look, AXIS, error_deg) < stray_ut(look):
                return self._correct(look, slipped=True)
        return self._weigh(before, look, axis)

    def _learn_change(self, look: Look, lost: tuple[int, ...]) -> bool:
        """A small field that nothing explains is taken as it is, until a swing says otherwise."""
        witness, leftover_ut = self.witness, self.witness.leftover
        before_deg = witness.error_deg(AXIS)
        witness.unlearn(leftover_ut + 1.0, (leftover_ut + 1.0) * (look.light > 0))
        fits = leftover_ut < stray_ut(look) and witness.hear(look, lost)
        # A large turn has to fit as it is, or any magnet would pass for one.
        if fits and (lost or abs(witness.error_deg(AXIS) - before_deg) < LARGE_DEG):
            self._unproven = True
            return True
        self.overrule(look, "the field's strength or dip has changed")
        return False

    def _lost_steps(self, behind_deg: float, driven_deg: float) -> bool:
        """Whether the axis has just fallen behind its motor, or run against it."""
        least_deg = LOST_DEG.clamp(6 * self.witness.resolution_deg[AXIS])
        if min(abs(behind_deg), abs(self.witness.error_deg(AXIS))) < least_deg or not driven_deg:
            return False
        return not self._unproven and 0 < behind_deg / driven_deg < 2.3

    def _weigh(self, before: Witness, look: Look, axis: Axis) -> Evidence:
        witness = self.witness
        error_deg, spread_deg = witness.error_deg(AXIS), witness.spread_deg(AXIS)
        self._open_looks = 0 if witness.turned else self._open_looks + 1
        plain = abs(error_deg) > max(NOTICED_DEG, 2.5 * spread_deg)
        in_question = self._proofs or self._unproven or (witness.turned and plain)
        if self._settling and not in_question:
            if spread_deg > VERY_ROUGH_DEG and before.way_deg(look) < SAME_POSE_DEG:
                # Nothing new can be had from one pose, but a filter that is this far from linear
                # would grow ever surer there.
                self.witness = before
                return Evidence(before.error_deg(AXIS))
            evidence = self._correct(look, slipped=False)
            if spread_deg < SETTLED_DEG and axis.slack_known:
                self.referred()
            return evidence
        self._proofs = self._proofs + 1 if plain else 0
        if self._proofs == 1 and abs(error_deg) > LARGE_DEG / 2:
            self.test.field_has_changed()
        self._suspect_since_s = min(self._suspect_since_s, look.time_s) if plain else inf
        if self._is_beyond_doubt(look, axis):
            return self._correct(look, slipped=True)
        self._blind_spot.watch(before, witness, look)
        if witness.turned and not plain and witness.resolution_deg[AXIS] > ROUGH_DEG:
            # Looks this vague would learn the turn away before they could prove it.
            self._blind_spot.want_swing(look.time_s + PATIENCE_S)
        hidden = self._blind_spot.hidden_deg or self._blind_spot.vague_deg
        quiet = not (plain or self._settling or hidden or self._unproven)
        if quiet and self._open_looks >= OPEN_LOOKS:
            self._blind_spot.dismiss(error_deg, look.time_s)
            witness.count_is_right(AXIS)
            self._vouched = witness.copy()
        return Evidence(error_deg)

    def _is_beyond_doubt(self, look: Look, axis: Axis) -> bool:
        """For a mount that is held in a pose, or has no room to swing."""
        if self._proofs < PROOFS or self.test.failures:
            return False
        error_deg = abs(shortest_turn_deg(self.witness.error_deg(AXIS)))
        large = error_deg > max(LARGE_DEG, 5 * self.witness.spread_deg(AXIS))
        sharp = self.witness.spread_deg(AXIS) < BLUNT_DEG and not self._unproven
        waited = look.time_s - self._suspect_since_s > PATIENCE_S
        if large + sharp + waited < 2 or error_deg < axis.backlash_deg + SLIP_DEG:
            return False
        return self._vouched.beyond_habit(look, AXIS, self.witness.error_deg(AXIS)) < STRAY_UT

    def _correct(self, look: Look, slipped: bool) -> Evidence:
        """The count takes the compass's word for now, and a swing will settle it."""
        error_deg, spread_deg = self.witness.error_deg(AXIS), self.witness.spread_deg(AXIS)
        self.witness.count_moved(AXIS, error_deg)
        self._start_afresh(self.witness)
        self._blind_spot.forget(self.witness, _corrected(look, error_deg))
        self._settling = True
        return Evidence(error_deg, True, slipped, doubt_deg(spread_deg))

    def _verdict(self, look: Look, axis: Axis) -> Evidence | None:
        heading = self.test.verdict(self._settling)
        if self.test.field_is_foreign:
            self.test.failures += 1
            if not self.disturbed:
                self.overrule(look, FOREIGN)
            self._disturbance.proved = True
            return None
        # Beside a magnet a swing may vouch for the count, but not overrule it.
        allowed_deg = axis.doubt_deg + SLIP_DEG if self.disturbed else inf
        turn_deg = heading.error_deg if heading and not self.disturbed else 0.0
        # What was learnt may be what is wrong: against a rough count, or if no magnet shows.
        mislearnt = self._settling or self.test.shows_a_plain_slip
        judges = [self._vouched, *([self._disturbance.unlearnt()] if mislearnt else [])]
        changed = all(judge.beyond_habit(look, AXIS, turn_deg) > STRAY_UT for judge in judges)
        if abs(turn_deg) > SLIP_DEG and changed:
            self.test.failures += 1
            # A slip changes nothing else, and a swing cannot tell the Earth's field from a car's.
            self.overrule(look, "the field has changed as well as turned")
            return None
        if heading is None or abs(heading.error_deg) > allowed_deg:
            self.test.failures += 1
            trial = self._vouched.copy()
            changed = not trial.hear(look) and trial.leftover > STRAY_UT
            if self.test.failures > 1 and not self.disturbed and (changed or self._unproven):
                self.overrule(look, FOREIGN)
            return None
        shown = self._settling or heading.shows_a_turn(self.suspected_deg)
        error_deg = heading.error_deg if shown else 0.0
        # It may have slipped during this very swing, and then it takes two to clear it.
        unsteady = not (self.test.failures or self._settling or self.test.closes())
        disputed = unsteady or (self._proofs and abs(self.suspected_deg) > 2 * NOTICED_DEG)
        self.test.failures = int(bool(disputed) and not (error_deg or self.test.failures))
        if self.test.failures:
            self._blind_spot.want_swing(look.time_s)
            return None
        news = bool(self._proofs) or not self._settling
        slipped = news and abs(error_deg) > SLIP_DEG + axis.doubt_deg
        rough = bool(error_deg) and (unsteady or heading.spread_deg > ROUGH_DEG)
        rough &= not self._settling or abs(error_deg) > LARGE_DEG
        # What was learnt before a magnet came is kept, if it fits again now that that has gone.
        stale = self.disturbed and not self._vouched.copy().hear(look, plain_only=True)
        self.witness = heading.witness if stale else self._vouched
        self._disturbance.end()
        self.witness.take_as_true(AXIS, self.test.looks, error_deg)
        self.referred()
        true = _corrected(look, error_deg)
        self._blind_spot = BlindSpot((self.witness.residual(true), true), 3 * heading.spread_deg)
        if heading.hints_at_a_turn:
            self._blind_spot.dismiss(heading.error_deg - error_deg, look.time_s)
        if rough:
            self.loosen(max(heading.spread_deg, ROUGH_DEG))
        return Evidence(error_deg, bool(error_deg or axis.doubt_deg), slipped, driven_in=True)

    def overrule(self, look: Look, why: str) -> None:
        """The field is not to be heeded, nor anything that has been made of it lately."""
        self._overruled_deg = self.suspected_deg if self._proofs else 0.0
        self._blind_spot = BlindSpot()
        self._start_afresh(self._vouched)
        self._disturbance.begin(self.witness, look, why)

    def refute(self, look: Look) -> None:
        """The axis has not made the turn that the field shows."""
        turn_deg = self.suspected_deg
        self.overrule(look, "the field has turned by itself")
        self._disturbance.refuted_deg = turn_deg

    def _start_afresh(self, witness: Witness) -> None:
        self.witness, self._vouched = witness, witness.copy()
        self._proofs, self._suspect_since_s = 0, inf
        self._unproven = False


def _corrected(look: Look, error_deg: float) -> Look:
    return look._replace(pose=with_angle(look.pose, AXIS, look.pose[AXIS] + error_deg))
