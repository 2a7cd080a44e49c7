"""A field that is not the Earth's: when to tell of it, and when it has gone."""

from collections.abc import Callable, Sequence
from math import dist

from tracker.control.faults import FaultBoard
from tracker.control.pose.expectation import Look
from tracker.control.pose.heading_test import AXIS, HeadingTest
from tracker.control.pose.witness import Witness
from tracker.mount.geometry import Pose, Vector

STRAY_UT, NEW_CURRENT_UT = 2.5, 3.5
UNPREDICTABLE_UT = 1.5
SAME_POSE_DEG = 5.0
PROOFS_OF_CALM = 3  # a disturbed field can pass for a turn by chance, but hardly so often running
TOLD_AFTER_S = 150.0  # a passing car is no fault, and nor is what a swing can put right
FAULT = "magnetic-disturbance"


def stray_ut(look: Look) -> float:
    """The least change that counts as one. By day a smaller one may be a current not met before."""
    return STRAY_UT + NEW_CURRENT_UT * look.light


class Disturbance:
    def __init__(self, unlearnt: Callable[[], Witness], faults: FaultBoard) -> None:
        self.unlearnt = unlearnt
        self._faults = faults
        self._why: str | None = None
        self._since_s = 0.0
        self._calm_looks = 0
        self._residual_ut: Vector = (0.0, 0.0, 0.0)
        self._pose: Pose = ()
        # What has been learnt since the sweep may be all that makes the field seem disturbed.
        self.worth_a_test = False
        self.proved = False  # by a swing; no look overrules that, until the field changes again
        self.refuted_deg = 0.0  # a turn that the field has shown, and the axis has not made
        faults.end(FAULT)

    @property
    def holds(self) -> bool:
        return self._why is not None

    @property
    def uneasy(self) -> bool:
        return self.holds and (self._calm_looks > 0 or FAULT not in self._faults.active)

    def begin(self, witness: Witness, look: Look, why: str) -> None:
        self._why, self._since_s, self._calm_looks = why, look.time_s, 0
        self._residual_ut, self.worth_a_test = witness.residual(look), False
        self._pose, self.refuted_deg, self.proved = look.pose, 0.0, False

    def end(self) -> None:
        self._why = None
        self._faults.end(FAULT)

    def has_ended(
        self, witness: Witness, look: Look, lost: Sequence[int], test: HeadingTest
    ) -> bool:
        # With the drift unlearnt, a change of temperature could account for anything.
        predictable = abs(look.warming_k) * witness.drift_doubt_per_k < UNPREDICTABLE_UT
        trial = witness.copy()
        calm = predictable and not self.proved and trial.hear(look, lost)
        if calm and trial.turned:
            turn_deg = trial.error_deg(AXIS)
            refuted = abs(turn_deg - self.refuted_deg) < abs(self.refuted_deg) / 2
            calm = not refuted and witness.beyond_habit(look, AXIS, turn_deg) < STRAY_UT
        self._calm_looks = self._calm_looks + 1 if calm else 0
        if self._calm_looks >= PROOFS_OF_CALM:
            # One that ends at once must not set off swing after swing.
            test.failures *= FAULT not in self._faults.active
            self.end()
            return True
        before_ut, self._residual_ut = self._residual_ut, witness.residual(look)
        before_pose, self._pose = self._pose, look.pose
        # A magnet that stays where it is looks different from every pose.
        same_pose = dist(before_pose, look.pose) < SAME_POSE_DEG
        if same_pose and dist(before_ut, self._residual_ut) > stray_ut(look):
            test.field_has_changed()
            self.proved = False
        self.worth_a_test = not calm and self.unlearnt().hear(look, plain_only=True)
        if look.time_s - self._since_s > TOLD_AFTER_S:
            self._faults.start(FAULT, f"{self._why}: the heading goes by the count")
        return False
