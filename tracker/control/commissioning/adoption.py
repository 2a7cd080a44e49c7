"""Puts another calibration in force, without moving the limits away from the hard stops."""

from dataclasses import dataclass

from tracker.api.commands import Result
from tracker.config.schema import Config
from tracker.control.clock.timekeeper import TimeKeeper
from tracker.control.commissioning.summary import describe_uncertainty
from tracker.control.motion.position import Position
from tracker.control.motion.recovery import Recovery
from tracker.control.pose.calibration_keeper import Calibrations
from tracker.control.pose.checkers import Checkers
from tracker.control.pose.first_beliefs import unlearnt_drift
from tracker.control.pose.verifier import Verifier
from tracker.control.records import Store
from tracker.mount.calibration import Calibration, SweepResult

DISAGREEMENT_DEG = 2.0


@dataclass
class Adoption:
    _config: Config
    _time: TimeKeeper
    _store: Store
    _calibrations: Calibrations
    _checkers: Checkers
    _position: Position
    _verifier: Verifier
    _recovery: Recovery

    def zero_to_keep_deg(self, index: int) -> float | None:
        """The true angle less the axis's own after a sweep, or None to keep what it was told.

        Whoever set the limits went by a switch, by `set-position` or by the last sweep's angles.
        """
        axis, stored = self._position.axes[index], self._calibrations.stored
        if axis.reference == "home" or (axis.reference == "person" and axis.span.limited):
            return None
        if not (axis.span.limited and stored and stored.sweep):
            return 0.0
        return stored.sweep.model.zero_deg(self._config.axis_names[index])

    def adopt_sweep(self, result: SweepResult) -> int:
        """Returns how many sightings belonged to the calibration that is replaced."""
        old, sweep = self._calibrations.current, result.sweep
        self._store.save(unlearnt_drift())
        self._calibrations.adopt(
            Calibration(
                settings=self._calibrations.settings,
                unix_s=self._time.now_unix_s(),
                sweep=sweep,
                sightings=(),
                model=sweep.model,
                uncertainty_deg=sweep.uncertainty_deg,
            )
        )
        for index, axis in enumerate(self._position.axes):
            axis.set_mechanics(sweep.mechanics[index])
            if result.measured[index]:
                reference = axis.reference if axis.reference == "home" else "sensor"
                side = result.last_slack_sides[index]
                self._position.set(index, result.last_pose[index], reference, slack_side=side)
        self._position.save()
        self._recovery.report_unknown_axes()
        return len(old.sightings) if old else 0

    def go_back(self) -> Result:
        """The two change places, so doing this twice changes nothing."""
        left, previous = self._calibrations.current, self._calibrations.previous_or_refuse()
        self._store.save(unlearnt_drift())
        self._calibrations.adopt(previous, keep_old=True)
        self._checkers.apply_calibration()
        for index, axis in enumerate(self._position.axes):
            # With no sweep on one side, an axis with limits has had the same zero all along.
            if left and (not axis.span.limited or (left.sweep and previous.sweep)):
                then, now = (c.sweep.model if c.sweep else c.model for c in (previous, left))
                name = self._config.axis_names[index]
                shift_deg = now.zero_deg(name) - then.zero_deg(name)
                axis.set_angle(axis.angle_deg + shift_deg, axis.slack_side)
            # The two sweeps will not quite agree on where it is, and that is no slip.
            self._verifier.blur(index, DISAGREEMENT_DEG)
        self._position.save()
        made = "a sweep" if previous.sweep else "no sweep"
        return {
            "message": (
                f"Went back to the previous calibration ({made}; sightings: "
                f"{len(previous.sightings)}). {describe_uncertainty(previous.uncertainty_deg)} "
                "The same order undoes this."
            ),
            "uncertainty_deg": round(previous.uncertainty_deg, 3),
        }
