"""The reasons to refuse an order. Each names its cure."""

from collections.abc import Sequence
from dataclasses import dataclass

from tracker.control.jobs import Jobs
from tracker.control.locks import LockKeeper
from tracker.control.motion.jams import AxisTrouble
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.motion.recovery import Recovery
from tracker.control.weather.caution import Caution
from tracker.control.weather.wind import WindGuard
from tracker.errors import RefusedError
from tracker.mount.geometry import Pose


@dataclass
class Refusals:
    _locks: LockKeeper
    _wind: WindGuard
    _caution: Caution
    _jobs: Jobs
    _position: Position
    _mount: Mount
    _troubles: tuple[AxisTrouble, ...]
    _recovery: Recovery

    def if_busy(self) -> None:
        if job := self._jobs.running:
            raise RefusedError(f"`{job.name}` is running: wait for it to end, or interrupt it")

    def if_locked(self, by_wind: bool = True) -> None:
        if self._locks.now.stopped:
            raise RefusedError("the tracker is stopped: run `solar-tracker resume` first")
        if by_wind and self._wind.reason:
            raise RefusedError(f"the panel is stowed because {self._wind.reason}: wait for calm")

    def if_too_windy(self, pose: Pose | None = None) -> None:
        """For this pose, or else for a job, which may need any."""
        if self._caution.words and (pose is None or self._caution.forbids(pose)):
            raise RefusedError(f"the panel must stay {self._caution.words}: wait for calm")

    def if_stuck(self, index: int, relative: bool) -> None:
        self._look_if_lost()
        axis, name = self._position.axes[index], self._position.names[index]
        if not axis.known and (axis.span.limited or not relative):
            command = "home" if index in self._recovery.homeable else f"set-position --{name} DEG"
            raise RefusedError(
                f"the position of {name} is not known: run `solar-tracker {command}` first"
            )
        if trouble := self._troubles[index].name:
            raise RefusedError(f"fault {name}-{trouble} holds: mend it, then `solar-tracker clear`")

    def if_all_stuck(self, indices: Sequence[int]) -> None:
        self._look_if_lost()
        if all(self._troubles[n].name or not self._position.axes[n].known for n in indices):
            self.if_stuck(indices[0], relative=False)

    def _look_if_lost(self) -> None:
        """An order may come before the first look at the sensor."""
        if not self._position.known:
            self._mount.look()
            self._recovery.report_unknown_axes()

    def if_outside(self, index: int, angle_deg: float, margin_deg: float = 0.0) -> None:
        span = self._position.axes[index].span
        if not span.inset(-margin_deg).holds(angle_deg):
            raise RefusedError(
                f"{self._position.names[index]} {angle_deg:g}° is outside the limits: "
                f"give {span.min_deg:g}° to {span.max_deg:g}°"
            )
