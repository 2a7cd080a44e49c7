"""How far the axes have turned since they last stood still, by gravity and by the gyro.

Only changes are used, so that the chip's offsets and their drift cancel.
"""

from collections.abc import Callable, Sequence
from math import dist, hypot, inf
from statistics import median
from typing import NamedTuple

from tracker.control.faults import FaultBoard
from tracker.control.pose.raw_check import SHAKEN_G
from tracker.control.pose.sensing import SensorSession
from tracker.errors import HardwareError
from tracker.hardware.protocols import Timebase
from tracker.mount.geometry import Pose, Vector, apply, transpose
from tracker.mount.kinematics import Kinematics
from tracker.mount.rough_offset import WEIGHTS
from tracker.mount.sensor_model import SensorModel

REST_SAMPLES = 7
GYRO_SAMPLES, GYRO_PERIOD_S = (10, 60), 0.02  # a slow axis needs the bias more exactly
SHAKEN_BY, CALM_KEPT = 3.0, 1.05
WILD_G, WILD_DPS = 0.6, 6.0  # more than shaking or the fastest actuator: a flipped bit


class Datum(NamedTuple):
    """The sensor with the mount at rest."""

    pose: Pose
    model: SensorModel
    offset_g: list[float]  # from what the model expects there
    bias_dps: list[float] | None
    bias_doubt_dps: float  # by how it changed while it was measured, with wind for instance


class Inclinometer:
    def __init__(
        self,
        session: SensorSession,
        kinematics: Kinematics,
        model: Callable[[], SensorModel],
        faults: FaultBoard,
        timebase: Timebase,
    ) -> None:
        self._session = session
        self._kinematics = kinematics
        self._model = model
        self._faults = faults
        self._calm_g = inf  # the least that the chip has lately shaken
        self._timebase = timebase

    @property
    def lost(self) -> bool:
        """Or loose, which is no better when nothing else gives the angle."""
        return self._session.lost or "sensor-mismatch" in self._faults.active

    def datum(self, pose: Pose, thorough: bool) -> Datum | None:
        if (reading := self._session.raw(REST_SAMPLES)) is None:
            return None
        self._calm_g = min(CALM_KEPT * self._calm_g, max(reading.shake_g, SHAKEN_G / SHAKEN_BY))
        model, rates = self._model(), []
        expected = model.predict(self._kinematics, pose)
        offset_g = [reading.channels[n] - expected[n] for n in range(3)]
        for _ in range(GYRO_SAMPLES[thorough]):
            self._timebase.sleep(GYRO_PERIOD_S)
            if sample := _or_none(self._session.chip.read_rate_dps):
                rates.append(sample)
        if 2 * len(rates) < GYRO_SAMPLES[thorough]:
            return Datum(pose, model, offset_g, None, 0.0)
        bias_dps = [median(column) for column in zip(*rates, strict=True)]
        calm = [sample for sample in rates if dist(sample, bias_dps) < WILD_DPS] or rates
        half = max(len(calm) // 2, 1)
        doubt_dps = dist(_mean(calm[:half]), _mean(calm[-half:])) / 3
        return Datum(pose, model, offset_g, _mean(calm), doubt_dps)

    def at_rest(self, datum: Datum, near: Pose, axes: Sequence[int]) -> tuple[Pose, bool] | None:
        """Also whether something shakes the chip more than it does at rest."""
        if (reading := self._session.raw(REST_SAMPLES)) is None:
            return None
        shaken = reading.shake_g > max(SHAKEN_BY * self._calm_g, SHAKEN_G)
        if shaken:  # it may be another axis that runs, and its turn is none of theirs
            axes = [n for n in range(len(near)) if n in axes or not self._kinematics.blind(n)]
        for _ in range(3):
            near = self._improved(datum, reading.channels, near, axes)
        return near, shaken

    def glimpse(self, datum: Datum, near: Pose, axes: Sequence[int]) -> Pose | None:
        """From one shaken sample."""
        gravity_g = _or_none(self._session.chip.read_gravity_g)
        if gravity_g is None or abs(hypot(*gravity_g) - 1) > WILD_G:
            return None
        return self._improved(datum, gravity_g, near, axes)

    def spin_dps(self, datum: Datum) -> Vector | None:
        """In the chip's frame."""
        if not datum.bias_dps or not (rates_dps := _or_none(self._session.chip.read_rate_dps)):
            return None
        x, y, z = (rate - bias for rate, bias in zip(rates_dps, datum.bias_dps, strict=True))
        return (x, y, z) if hypot(x, y, z) < WILD_DPS else None

    def shaft(self, datum: Datum, pose: Pose, index: int) -> Vector:
        """In the chip's frame."""
        to_panel = transpose(self._kinematics.orientation(pose))
        return apply(datum.model.accel_matrix, apply(to_panel, self._kinematics.shaft(index, pose)))

    def _improved(
        self, datum: Datum, channels: Sequence[float], near: Pose, axes: Sequence[int]
    ) -> Pose:
        gravity_g = [channels[n] - datum.offset_g[n] for n in range(3)]
        return datum.model.improve(self._kinematics, gravity_g, WEIGHTS, near, axes)


def _mean(samples: Sequence[Vector]) -> list[float]:
    return [sum(column) / len(samples) for column in zip(*samples, strict=True)]


def _or_none(read: Callable[[], Vector]) -> Vector | None:
    try:
        return read()
    except HardwareError:
        return None
