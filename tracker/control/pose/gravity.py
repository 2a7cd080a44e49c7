"""Gravity is good: the count follows it, but only a load outside its backlash has slipped."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import degrees, dist, hypot, inf

from tracker.control.faults import FaultBoard
from tracker.control.pose.evidence import Evidence, doubt_deg
from tracker.control.pose.expectation import LAPSE_S, Look
from tracker.control.pose.first_beliefs import GRAVITY, SAMPLE_NOISE
from tracker.control.pose.witness import Witness
from tracker.mount.axis import UNKNOWN_BACKLASH_DEG, Axis
from tracker.mount.geometry import Pose

NOTICED_DEG = 0.75  # a smaller error is left alone
SLIP_DEG = 1.5  # outside the backlash, besides the rocking
PROOFS = 3  # looks that a smaller error, or a mismatch, has to last
OPEN_LOOKS = 8  # after which a question that nothing came of is closed
SETTLED_DEG, WORTH_SETTING_DEG, BLIND_DEG = 0.2, 0.1, 2.0
MISMATCH_G, PROVING_DEG = 0.04, 30.0
SLACK_AGAIN_DEG = 15.0  # of travel; a load that keeps straying in its gap has moved its zero
MOST_FALLS = 4
UNSEEN_PUSH_DEG = 2.5
AFRESH_EVERY_S, AFRESH_TURN_DEG = 21600.0, 6.0
MENDED_KEPT = 0.999  # from look to look: an ageing chip is followed without a word


@dataclass
class _Case:
    """About one axis."""

    settling: bool = False  # the count is rough, and follows gravity
    open_looks: int = OPEN_LOOKS
    proofs: int = 0
    mended_deg: float = 0.0  # how far the zero has been moved without a fault
    since_slack_deg: float = inf
    motor_deg: float | None = None  # at the last look, as is the next
    play_deg: float = 0.0
    opened_deg: float = 0.0  # the doubt that has been added since
    resolution_deg: float = 180.0  # of the last look, without that doubt
    falls: int = 0  # that have been followed since it was last without play


class Gravity:
    def __init__(
        self,
        witness: Witness,
        unlearnt: Callable[[], Witness],
        axes: Sequence[int],
        countless: Collection[int],
        swept: bool,
        lean_g: float,  # of the base, if it is under an axis that gravity cannot see
        faults: FaultBoard,
    ) -> None:
        self.witness = witness
        self._unlearnt = unlearnt
        self._faults = faults
        self._lean_g = lean_g
        self._unmeasured_gap_deg = 0.0 if swept else UNKNOWN_BACKLASH_DEG
        self._cases = {axis: _Case() for axis in axes}
        self._countless = countless  # axes of which gravity is all that is known
        for axis in set(countless) & set(axes):
            self.loosen(axis, NOTICED_DEG)
        self._mismatches = 0
        self._unlearnt_g = 0.0
        self._heard_s = self._afresh_s = -inf
        self._trial: tuple[Witness, Pose, int] | None = None  # where it began, and its looks

    @property
    def mismatched(self) -> bool:
        return self._mismatches >= PROOFS

    @property
    def uneasy(self) -> bool:
        return 0 < self._mismatches < PROOFS or any(
            case.open_looks < OPEN_LOOKS or self.witness.suspects(axis)
            for axis, case in self._cases.items()
        )

    @property
    def resolution_deg(self) -> float | None:
        return max((case.resolution_deg for case in self._cases.values()), default=None)

    def loosen(self, axis: int, by_deg: float) -> None:
        self.witness.loosen(axis, by_deg)
        self._cases[axis].settling = True

    def referred(self, axis: int) -> None:
        self.witness.count_is_right(axis)
        self._cases[axis] = _Case(resolution_deg=self._cases[axis].resolution_deg)

    def expect(self, look: Look, axes: Sequence[Axis]) -> None:
        """Opens the questions that this look must not be allowed to put down to the chip.

        A move may have let a top-heavy load fall in its gap. While the drift is unlearnt, a push in
        the night could pass for it, until a change of temperature has told the two apart.
        """
        vague_deg = degrees(self.witness.drift_doubt_per_k * abs(look.warming_k))
        unseen = look.time_s - self._heard_s > LAPSE_S and vague_deg > SETTLED_DEG
        self._heard_s = look.time_s
        for index, case in self._cases.items():
            # Left open while it stands still, the question would take in the day's drift.
            moved, case.motor_deg = axes[index].motor_deg != case.motor_deg, axes[index].motor_deg
            play_deg = max(case.play_deg, axes[index].play_deg)
            open_deg = max(play_deg * moved, UNSEEN_PUSH_DEG * unseen)
            by_deg = max(open_deg - self.witness.spread_deg(index), 0.0)
            self.witness.loosen(index, by_deg)
            case.opened_deg = hypot(case.opened_deg, by_deg)

    def hear(self, look: Look, axes: Sequence[Axis]) -> bool:
        """False if it fits no pose."""
        witness, lost = self.witness, [axis for axis in self._cases if not axes[axis].known]
        look = look._replace(limits=tuple(axis.span for axis in axes))
        if self.mismatched:
            return self._fits_again(look, lost) or self._fits_afresh(look, lost)
        if witness.hear(look, lost):
            return True
        # A little is the chip's own doing, but not again and again.
        if self._unlearnt_g + witness.leftover < MISMATCH_G:
            self._unlearnt_g += witness.leftover
            witness.unlearn(witness.leftover)
            return witness.hear(look, lost)
        if self._fits_any_heading(look, lost):
            return True
        self._mismatches += 1
        if not self.mismatched:
            return False
        if self._fits_afresh(look, lost):
            return True
        self._faults.start("sensor-mismatch", "gravity fits no pose of the calibrated mount")
        return False

    def _fits_any_heading(self, look: Look, lost: list[int]) -> bool:
        """A large turn must not go unmended because the upright axis has turned unseen too."""
        trial = self.witness.copy()
        if not (self._lean_g and trial.hear(self.at_any_heading(look), lost)):
            return False
        far_deg = AFRESH_TURN_DEG + 3 * degrees(self._lean_g)
        if far := any(abs(trial.error_deg(axis)) > far_deg for axis in self._cases):
            self.witness = trial
        return far

    def at_any_heading(self, look: Look) -> Look:
        """The base's lean may then point any way."""
        noisier = (self._lean_g / SAMPLE_NOISE[GRAVITY]) ** 2
        return look._replace(samples=1 / (1 / look.samples + noisier))

    def lean_explains(self, look: Look, axes: Sequence[Axis]) -> bool:
        """With no heading, look after look is out by the same, and would drag a good count."""
        counts = (axes[n].known and n not in self._countless for n in self._cases)
        return all(counts) and self.witness.distance(look) < 2 * self._lean_g

    def _fits_afresh(self, look: Look, lost: list[int]) -> bool:
        """It may be what has been learnt since the sweep that is wrong, but not time and again."""
        if look.time_s - self._afresh_s < AFRESH_EVERY_S:
            return False
        fresh = self._unlearnt()
        for axis in self._cases:
            fresh.loosen(axis, UNSEEN_PUSH_DEG)
        if not fresh.hear(look, lost) or any(
            abs(fresh.error_deg(axis)) > AFRESH_TURN_DEG for axis in self._cases if axis not in lost
        ):
            return False
        self.witness, self._afresh_s, self._unlearnt_g, self._trial = fresh, look.time_s, 0.0, None
        return True

    def _fits_again(self, look: Look, lost: list[int]) -> bool:
        """A sensor that has come loose fits in some pose by chance, but not along a way."""
        trial, first, count = self._trial or (self.witness.copy(), look.pose, 0)
        fits = trial.hear(look, () if count else lost) and not (count and trial.turned)
        self._trial = (trial, first, count + 1) if fits else None
        turned = any(abs(trial.error_deg(axis)) > NOTICED_DEG for axis in self._cases)
        unbound = lost or self._cases.keys() <= set(self._countless)
        proved = count >= PROOFS and (unbound or not turned or dist(first, look.pose) > PROVING_DEG)
        if fits and proved:
            self.witness, self._trial = trial, None
        return fits and bool(proved)

    def findings(self, axes: Sequence[Axis], driven_deg: Sequence[float]) -> dict[int, Evidence]:
        """After a look that the witness has learnt from."""
        self._mismatches = 0
        self._unlearnt_g *= MENDED_KEPT**10
        self._faults.end("sensor-mismatch")
        found = {n: self._evidence(n, axes[n], driven_deg[n]) for n in self._cases}
        for index, evidence in found.items():
            if evidence.correct:
                self.witness.count_moved(index, evidence.error_deg)
            elif abs(evidence.error_deg) > SLIP_DEG:
                found[index] = evidence._replace(unmended_deg=evidence.error_deg)
        return found

    def _evidence(self, index: int, axis: Axis, driven_deg: float) -> Evidence:
        witness, case = self.witness, self._cases[index]
        error_deg, spread_deg = witness.error_deg(index), witness.spread_deg(index)
        variance = witness.resolution_deg[index] ** 2 - case.opened_deg**2
        case.resolution_deg, case.opened_deg = max(variance, 0.0) ** 0.5, 0.0
        sharp = case.resolution_deg < BLIND_DEG or index in witness.turned
        evidence = Evidence(error_deg, shows_stalls=sharp)
        case.open_looks = 0 if index in witness.turned else case.open_looks + 1
        case.since_slack_deg += abs(driven_deg)
        case.mended_deg *= MENDED_KEPT
        case.play_deg = axis.play_deg
        case.falls *= bool(axis.play_deg)
        if case.settling and self._unmeasured_gap_deg and self._was_told(index, axis):
            self.referred(index)  # a person's word is better than a chip that has had no sweep
            return Evidence(0.0, shows_stalls=sharp)
        plain = abs(error_deg) > max(NOTICED_DEG, 3 * spread_deg)
        case.proofs = case.proofs + 1 if plain else 0
        jumped = index in witness.turned or not case.settling
        slipped = plain and jumped and axis.known and self._outside_gap(axis, case, error_deg)
        sure = axis.known and not (axis.doubt_deg or index in self._countless)
        if sure and axis.play_deg and abs(error_deg) < axis.play_deg + NOTICED_DEG:
            return self._in_play(axis, case, evidence)
        if slipped or not axis.known or case.settling:
            left_deg = doubt_deg(spread_deg)
            case.settling = True
            case.proofs, case.mended_deg = 0, 0.0
            countless = index in self._countless
            worth_deg = WORTH_SETTING_DEG / (2 if countless else 1)
            correct = abs(error_deg) > worth_deg or left_deg != axis.doubt_deg
            if not (correct or countless) and spread_deg < SETTLED_DEG and axis.slack_known:
                self.referred(index)
            return evidence._replace(
                correct=correct or not axis.known,
                slipped=slipped,
                doubt_deg=left_deg,
                worth_saving=not countless or abs(error_deg) > NOTICED_DEG,
            )
        if case.proofs >= PROOFS:
            # The count has a top-heavy load hanging on one side, so only its zero can give.
            hangs = axis.mechanics.weight and axis.mechanics.weight.falls(axis.angle_deg)
            free = case.since_slack_deg > SLACK_AGAIN_DEG and not hangs
            in_slack = free and self._fits_in_gap(axis, error_deg)
            case.proofs = 0
            case.since_slack_deg = 0.0 if in_slack else case.since_slack_deg
            case.mended_deg += 0.0 if in_slack else error_deg
            return evidence._replace(correct=True, in_slack=in_slack)
        if case.open_looks >= OPEN_LOOKS and not plain and spread_deg < SETTLED_DEG:
            witness.count_is_right(index)
        return evidence

    def _was_told(self, index: int, axis: Axis) -> bool:
        doubted = axis.doubt_deg or index in self.witness.turned or index in self._countless
        return axis.reference == "person" and not doubted

    def _in_play(self, axis: Axis, case: _Case, evidence: Evidence) -> Evidence:
        """A fallen load may not stay where it is put back, so that is tried only a few times."""
        if case.proofs < PROOFS:
            return evidence
        case.proofs, weight = 0, axis.mechanics.weight
        has_room = axis.span.inset(axis.backlash_deg).holds(axis.angle_deg)
        if not (weight and weight.gap_seen and has_room) or case.falls >= MOST_FALLS:
            return evidence
        case.falls += 1
        return evidence._replace(correct=True, in_slack=self._fits_in_gap(axis, evidence.error_deg))

    def _outside_gap(self, axis: Axis, case: _Case, error_deg: float) -> bool:
        margin_deg = SLIP_DEG + 3 * self.witness.rocking_deg + axis.doubt_deg
        # Either way by this much, if there is no telling where in its gap the load was.
        unsure_deg = 0.0 if axis.slack_known else axis.backlash_deg
        if loose_deg := max(axis.play_deg, unsure_deg, self._unmeasured_gap_deg):
            return abs(error_deg) > loose_deg + margin_deg
        return not self._fits_in_gap(axis, error_deg + case.mended_deg, margin_deg)

    def _fits_in_gap(self, axis: Axis, error_deg: float, margin_deg: float = NOTICED_DEG) -> bool:
        half_gap_deg = axis.backlash_deg / 2
        return abs(error_deg - axis.slack_side * half_gap_deg) < half_gap_deg + margin_deg
