"""Puts the calibration in force to work: in the axes' mechanics, and in how they are checked."""

from dataclasses import dataclass

from tracker.config.feedback import lean_shifts_limits
from tracker.config.schema import Config
from tracker.control.clock.timekeeper import TimeKeeper
from tracker.control.faults import FaultBoard
from tracker.control.motion.position import Position
from tracker.control.pose.calibration_keeper import Calibrations
from tracker.control.pose.evidence import Checker
from tracker.control.pose.first_beliefs import nominal_model
from tracker.control.pose.fusion_check import FusionChecker
from tracker.control.pose.raw_check import RawChecker
from tracker.control.pose.sensing import SensorSession
from tracker.control.pose.verifier import Verifier
from tracker.control.records import Store
from tracker.control.site import Site
from tracker.hardware.protocols import Timebase
from tracker.mount.geometry import Pose, Span, azimuth_elevation_deg, shortest_turn_deg
from tracker.mount.light import clear_sky_light
from tracker.mount.sensor_model import SensorModel

DIFFUSE_LIGHT = 0.1  # a panel that faces away from the sun still makes a little current
AGREED_DEG = Span(-1.0, 1.0)
# Of a disagreement about an axis on the ground; the rest is likely to be the base's lean.
EYES_SHARE = 0.3
OWN_FRAME_DEG = 8.0  # no eye is so far out: the limits were meant to count from there


@dataclass
class Checkers:
    _config: Config
    _site: Site
    _time: TimeKeeper
    _calibrations: Calibrations
    _position: Position
    _verifier: Verifier
    _sensor: SensorSession | None
    _timebase: Timebase
    _store: Store
    _faults: FaultBoard

    def apply_calibration(self) -> None:
        for axis, gears in zip(self._position.axes, self._calibrations.mechanics, strict=True):
            axis.set_mechanics(gears)
        for index, axis in enumerate(self._position.axes):
            axis.disputed_deg = self._disputed_deg(index)
        self._verifier.use(self._new_checker())

    def sensor_model(self) -> SensorModel:
        """A flawless chip's, if there is no sweep or a new one is under way."""
        calibration = self._calibrations.current
        if calibration and calibration.sweep and self._verifier.checker:
            return calibration.sweep.sensor
        return nominal_model(self._config.sensor.mounting)

    def _disputed_deg(self, index: int) -> float:
        """A person's eye and the sweep disagree on the zero, so the limits are kept by both."""
        calibration = self._calibrations.current
        if not (calibration and calibration.sweep) or self._config.axes[index].has_reference:
            return 0.0
        zero_deg = shortest_turn_deg(
            calibration.sweep.model.zero_deg(self._config.axis_names[index])
        )
        if abs(zero_deg) >= OWN_FRAME_DEG:
            return 0.0
        share = EYES_SHARE if lean_shifts_limits(self._config, index) else 1.0
        return share * (zero_deg - AGREED_DEG.clamp(zero_deg))

    def _new_checker(self) -> Checker | None:
        if self._sensor is None:
            return None
        config, calibration = self._config, self._calibrations.current
        swept = calibration and calibration.sweep
        # The fusion only serves to find north, and a motor that steers by gravity needs that raw.
        upright = config.kinematics.flat[0] is None
        if swept or config.has_dc_motor or not (upright and config.sensor.has_compass):
            self._faults.end("north-unknown")
            return RawChecker(
                swept.sensor if swept else nominal_model(config.sensor.mounting),
                config.kinematics,
                self._light_at,
                self._sensor,
                self._timebase,
                self._store if swept else None,
                self._faults,
                [index for index, axis in enumerate(config.axes) if not axis.counts_its_angle],
            )
        return FusionChecker(
            self._config.kinematics,
            self._config.sensor.mounting,
            lambda: azimuth_elevation_deg(self._site.earth_field_ut)[0],
            self._sensor,
            self._timebase,
            self._faults,
        )

    def _light_at(self, pose: Pose) -> float:
        if (unix_s := self._time.now_unix_s()) is None:
            return 1.0
        sun = self._site.towards_sun(unix_s)
        direct = clear_sky_light(self._calibrations.pointing.normal(pose), sun)
        return DIFFUSE_LIGHT * (sun[2] > 0) + (1 - DIFFUSE_LIGHT) * direct
