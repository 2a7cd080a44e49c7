"""Checks the count against raw gravity and field, through the calibration."""

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from math import dist, hypot

from tracker.api.status import TrustStatus
from tracker.control.faults import FaultBoard
from tracker.control.pose.compass import LARGE_DEG, SLIP_DEG, Compass
from tracker.control.pose.evidence import Evidence, Findings
from tracker.control.pose.expectation import Look
from tracker.control.pose.first_beliefs import (
    FIELD,
    GRAVITY,
    SAMPLE_NOISE,
    new_witness,
    unlearnt_drift,
)
from tracker.control.pose.gravity import Gravity
from tracker.control.pose.heading_test import AXIS
from tracker.control.pose.sensing import Reading, SensorSession
from tracker.control.pose.witness import SURPRISE, Witness
from tracker.control.records import Drift, Store
from tracker.hardware.protocols import Timebase
from tracker.mount.axis import Axis
from tracker.mount.geometry import UP, Pose, shortest_turn_deg, with_angle
from tracker.mount.kinematics import Kinematics
from tracker.mount.sensor_model import SensorModel

QUICK_SAMPLES, FULL_SAMPLES = 9, 21
SHAKEN_G = 0.008
LEARNT_G_PER_K = 0.0002
ROUGH_WEIGHTS, ROUGH_MISFIT = [0.02**-2] * 3 + [3.0**-2] * 3, 20.0
DECISIVE = 15.0  # chi-squared, by which gravity must prefer the count to the compass
# A first dawn teaches much, and a power cut before dusk must not undo that.
SAVE_PERIOD_S, WORTH_SAVING_SHARE = 14400.0, 0.6  # of the doubt about the drift
SEEN_SHARE = 0.1  # of an axis's turn, for gravity to watch it

Found = dict[int, Evidence | None]


class RawChecker:
    """With no store, the model is a nominal one, and its offsets are learnt as the mount moves."""

    stall_travel_deg = 8.0

    def __init__(
        self,
        model: SensorModel,
        kinematics: Kinematics,
        light_at: Callable[[Pose], float],
        session: SensorSession,
        timebase: Timebase,
        store: Store | None,
        faults: FaultBoard,
        countless: Collection[int] = (),
    ) -> None:
        self._model = model
        self._kinematics = kinematics
        self._light_at = light_at
        self._session = session
        self._timebase = timebase
        self._store = store
        self._temperature_c = self._reference_c = model.temperature_c
        # Both sources ask about the same few poses.
        self._predict = lru_cache(4)(lambda pose: model.predict(kinematics, pose))
        middle = tuple(joint.middle_deg for joint in kinematics.joints)
        self._seen = tuple(
            axis
            for axis in range(len(middle))
            if kinematics.gravity_share(axis, middle) > SEEN_SHARE
        )
        saved = (store.load(Drift) if store else None) or unlearnt_drift()
        self._gravity = Gravity(
            self._witness(GRAVITY, saved),
            lambda: self._witness(GRAVITY, unlearnt_drift()),
            self._seen,
            countless,
            store is not None,
            0.0 if AXIS in self._seen else dist(model.up, UP),
            faults,
        )
        self.compass: Compass | None = None
        if model.has_field and AXIS not in self._seen:
            self.compass = Compass(
                self._witness(FIELD, saved), lambda: self._witness(FIELD, unlearnt_drift()), faults
            )
        self._note_saved()

    @property
    def uneasy(self) -> bool:
        return self._gravity.uneasy or bool(self.compass and self.compass.uneasy)

    @property
    def could_find_again(self) -> bool:
        return self._gravity.witness.drift_doubt_per_k < LEARNT_G_PER_K

    def trust(self) -> TrustStatus:
        gravity, field = self._gravity.witness, self.compass.witness if self.compass else None
        heeded = field and self.compass and not self.compass.disturbed
        current = field.learnt().current if field else []
        gravity_deg = self._gravity.resolution_deg
        return TrustStatus(
            gravity_deg=gravity_deg and round(gravity_deg, 2),
            compass_deg=round(field.resolution_deg[AXIS], 2) if field and heeded else None,
            rocking_deg=round((gravity if self._seen or not field else field).rocking_deg, 2),
            current_ut=round(hypot(*(mean for mean, _ in current)), 1) if field else None,
            pole_ut=round(self._model.pole_ut, 1) if field else None,
            swings=self.compass.test.swings if self.compass else 0,
        )

    def save(self) -> None:
        self._note_saved()
        if self._store:
            self._store.save(Drift.of([witness.learnt() for witness in self._witnesses]))

    @property
    def _witnesses(self) -> list[Witness]:
        return [self._gravity.witness, *([self.compass.witness] if self.compass else [])]

    def _note_saved(self) -> None:
        self._saved_s = self._timebase.monotonic_s()
        self._saved_doubts = [witness.drift_doubt_per_k for witness in self._witnesses]

    def _has_learnt_much(self) -> bool:
        return self._timebase.monotonic_s() > self._saved_s + SAVE_PERIOD_S and any(
            witness.drift_doubt_per_k < WORTH_SAVING_SHARE * saved
            for witness, saved in zip(self._witnesses, self._saved_doubts, strict=True)
        )

    def loosen(self, axis: int, by_deg: float) -> None:
        if axis in self._seen:
            self._gravity.loosen(axis, by_deg)
        elif self.compass:
            self.compass.loosen(by_deg)

    def referred(self, axis: int) -> None:
        if axis in self._seen:
            self._gravity.referred(axis)
        elif self.compass:
            self.compass.referred()

    def check(self, axes: Sequence[Axis], driven_deg: Sequence[float]) -> Findings | None:
        """A look that holds a surprise is taken again, at length, before anything is made of it."""
        found = None
        swinging = self.compass and self.compass.test.running
        if all(axis.known for axis in axes) and not self.uneasy and not swinging:
            if (reading := self._session.raw(QUICK_SAMPLES)) is None:
                return None
            found = self._if_expected(reading, axes, driven_deg)
            if found and not self.uneasy and self._has_learnt_much():
                self.save()
        if found is None:
            if (reading := self._session.raw(FULL_SAMPLES)) is None:
                return None
            found = self._whatever_it_holds(reading, axes, driven_deg)
        return tuple(found.get(index) for index in range(len(axes)))

    def _if_expected(
        self, reading: Reading, axes: Sequence[Axis], driven_deg: Sequence[float]
    ) -> Found | None:
        pose = tuple(axis.angle_deg for axis in axes)
        self._gravity.expect(look := self._gravity_look(reading, axes), axes)
        gravity = self._gravity.witness.copy()
        doubted = self._gravity.mismatched or look.heading_doubt_deg > LARGE_DEG / 2
        if doubted or not gravity.hear(look, plain_only=True):
            return None
        found: Found = {}
        if self.compass:
            look = self._field_look(reading, pose, gravity)
            if (evidence := self.compass.hear_if_expected(look, axes[AXIS])) is None:
                return None
            found[AXIS] = evidence
        self._gravity.witness = gravity
        return found | self._gravity.findings(axes, driven_deg)

    def _whatever_it_holds(
        self, reading: Reading, axes: Sequence[Axis], driven_deg: Sequence[float]
    ) -> Found:
        pose, gravity = tuple(axis.angle_deg for axis in axes), self._gravity
        gravity.expect(look := self._gravity_look(reading, axes), axes)
        if not (self.compass or axes[AXIS].known) and gravity.lean_explains(look, axes):
            return {}
        sure = look._replace(heading_doubt_deg=0.0)
        if self.compass and not gravity.witness.copy().hear(sure, plain_only=True):
            counted, far = sure._replace(pose=pose), abs(self.compass.suspected_deg) > LARGE_DEG / 2
            surprises = [gravity.witness.surprise(one) for one in (counted, sure)] if far else []
            if far and surprises[0] < min(SURPRISE, surprises[1] - DECISIVE):
                # On a leaning base gravity would have seen such a turn too.
                self.compass.refute(self._look(reading, pose, FIELD))
                look = counted
            else:
                look = self._with_rough_heading(look, reading, self.compass.witness)
        before = gravity.witness.copy()
        if not gravity.hear(look, axes):
            return {}
        found: Found = {}
        if self.compass:
            field = self._field_look(reading, pose, gravity.witness)
            found[AXIS] = evidence = self.compass.hear(field, axes[AXIS], driven_deg[AXIS])
            heading = with_angle(pose, AXIS, pose[AXIS] + (evidence.error_deg if evidence else 0))
            # What gravity has learnt at a wrong heading would later speak against the right one.
            turned = evidence and abs(heading[AXIS] - look.pose[AXIS]) > SLIP_DEG
            if turned and before.hear(look._replace(pose=heading)):
                gravity.witness = before
        return found | gravity.findings(axes, driven_deg)

    def _with_rough_heading(self, look: Look, reading: Reading, field: Witness) -> Look:
        """On a leaning base a large turn of the upright axis moves gravity too."""
        model, kinematics = self._model, self._kinematics
        channels = self._gravity.witness.cleaned(look) + field.cleaned(
            self._look(reading, look.pose, FIELD)
        )
        pose = model.locate(kinematics, channels, ROUGH_WEIGHTS, look.pose, range(len(look.pose)))
        far = abs(shortest_turn_deg(pose[AXIS] - look.pose[AXIS])) > LARGE_DEG / 2
        if model.misfit(kinematics, pose, channels, ROUGH_WEIGHTS) > ROUGH_MISFIT:
            return look
        turned = look._replace(pose=with_angle(look.pose, AXIS, pose[AXIS]))
        return turned if far or self._gravity.witness.copy().hear(turned, plain_only=True) else look

    def _gravity_look(self, reading: Reading, axes: Sequence[Axis]) -> Look:
        pose = tuple(axis.angle_deg for axis in axes)
        if not (compass := self.compass):
            look = self._look(reading, pose, GRAVITY)
            return look if axes[AXIS].known else self._gravity.at_any_heading(look)
        pose = with_angle(pose, AXIS, pose[AXIS] + compass.witness.error_deg(AXIS))
        doubt_deg = hypot(compass.suspected_deg, compass.vague_deg)
        look = self._look(reading, pose, GRAVITY)
        return look._replace(heading_doubt_deg=doubt_deg) if doubt_deg > SLIP_DEG else look

    def _field_look(self, reading: Reading, pose: Pose, gravity: Witness) -> Look:
        """Gravity says where the other axis is at this very instant, rocking and all."""
        seen = tuple(deg + gravity.seen_deg.get(index, 0.0) for index, deg in enumerate(pose))
        look = self._look(reading, seen, FIELD)
        if self.compass and abs(turn_deg := self.compass.suspected_deg) > LARGE_DEG:
            return look._replace(
                light=self._light_at(with_angle(seen, AXIS, seen[AXIS] + turn_deg))
            )
        return look

    def _look(self, reading: Reading, pose: Pose, source: int) -> Look:
        if reading.temperature_c is not None:
            self._temperature_c = reading.temperature_c
        if self._reference_c is None:
            self._reference_c = self._temperature_c
        warming_k = (self._temperature_c or 0.0) - (self._reference_c or 0.0)
        channels, now_s = (
            reading.channels[3 * source : 3 * source + 3],
            self._timebase.monotonic_s(),
        )
        light = self._light_at(pose) if source == FIELD else 0.0
        # A motor that runs on shakes the chip, and such a look must not teach it much.
        shaken = source == GRAVITY and reading.shake_g > SHAKEN_G
        samples = reading.samples * (
            (SAMPLE_NOISE[GRAVITY] / reading.shake_g) ** 2 if shaken else 1
        )
        return Look(pose, channels, samples, warming_k, now_s, light)

    def _witness(self, source: int, saved: Drift) -> Witness:
        axes, swept = (AXIS,) if source == FIELD else self._seen, self._store is not None
        return new_witness(source, self._model, self._predict, axes, saved, swept)
