"""The route of `calibrate` on a mount with a DC motor, which also finds the drives' own ends."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from math import ceil

from tracker.api.events import INFO, Event, EventSink
from tracker.config.schema import Config
from tracker.control.commissioning.dc_probe import DcProber
from tracker.control.commissioning.dc_route import Passes
from tracker.control.commissioning.sweep_log import SweepLog
from tracker.control.jobs import Progress
from tracker.control.motion.dc.drive import DcAxes
from tracker.control.motion.jams import AxisTrouble
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.named_poses import configured_angles
from tracker.control.pose.first_beliefs import nominal_model
from tracker.errors import RefusedError
from tracker.hardware.protocols import Timebase
from tracker.mount.axis import UNKNOWN_BACKLASH_DEG
from tracker.mount.calibration import SweepRequest, SweepResult
from tracker.mount.geometry import Pose, Span, with_angle
from tracker.mount.rough_offset import WEIGHTS, RoughOffset

LAST_START_S = 2900.0  # which leaves time for the motors' test, the last runs and the fit
UNSEEN_DEG = 1.0  # the sensor's skew and scale, which the rough offset knows nothing of
STEPPER_MARGIN_DEG = 5.0
WIDEST_DEG = 405.0


@dataclass
class DcSweep:
    _drive: DcAxes
    _prober: DcProber
    _config: Config
    _position: Position
    _mount: Mount
    _troubles: tuple[AxisTrouble, ...]
    _timebase: Timebase
    _emit: EventSink
    _share: float = 0.0  # of the sweep that has been reported as done

    def serves(self, index: int) -> bool:
        return index in self._drive.axes

    def is_counted(self, index: int) -> bool:
        return self._config.axes[index].counts_its_angle

    def prove_motor(self, index: int) -> Generator[Progress, None, None]:
        yield from self._prober.let_cool(index, 0.02)
        outcome, message, cure = self._prober.probe(index)
        if outcome == "reversed":
            self._drive.axes[index].habits.sense *= -1
            self._drive.save()
        elif outcome != "good":
            raise RefusedError(f"{message}: {cure}. Any earlier calibration is kept")

    def follow_route(self, log: SweepLog) -> Generator[Progress, None, None]:
        for axis in self._drive.axes.values():
            axis.surveying = True
            axis.ends_expire_s.clear()
            if not axis.counted:
                axis.habits.forget_places()
        self._share = 0.0
        try:
            yield from self._visit(log, self._timebase.monotonic_s())
        finally:
            for axis in self._drive.axes.values():
                axis.surveying = False

    def place_ends(self, request: SweepRequest, result: SweepResult, last_pose: Pose) -> None:
        """In the new calibration's angles; `last_pose` is in the old ones."""
        sensor, kinematics = result.sweep.sensor, self._config.kinematics
        free = [index for index in self._drive.axes if not self.is_counted(index)]
        poses = [
            sensor.locate(kinematics, seen.channels[:3], WEIGHTS, seen.pose, self._seen)
            for seen in (request.observations if free else ())
        ]
        for index, axis in self._drive.axes.items():
            if index in free:
                angles_deg = [pose[index] for pose in poses]
                axis.habits.went_between(min(angles_deg), max(angles_deg))
            else:
                axis.habits.shift_places(axis.count.angle_deg - last_pose[index])
            axis.note_rest()
        self._drive.save()

    def describe(self) -> Iterator[str]:
        for axis in self._drive.axes.values():
            habits, name = axis.habits, axis.name.capitalize()
            ways = (habits.falling, habits.rising)
            speeds = [
                way.speed_dps.scale * s for way in ways for s in way.speed_dps.stretches.values()
            ]
            coast_deg = max(way.coast_s for way in ways) * habits.mean_dps(axis.sweep)
            turned = "; it runs reversed, which is allowed for" if habits.sense < 0 else ""
            yield (
                f"{name} turns at {min(speeds, default=0):.2f} to {max(speeds, default=0):.2f}°/s "
                f"and coasts {coast_deg:.1f}°{turned}."
            )
            for way in ways:
                if way.end_deg is not None and axis.count.span.holds(way.end_deg):
                    yield f"Its own end switch stops it at {way.end_deg:.1f}°, inside the limits."

    @property
    def _seen(self) -> list[int]:
        kinematics = self._config.kinematics
        return [index for index in range(len(kinematics.joints)) if not kinematics.blind(index)]

    def _visit(self, log: SweepLog, began_s: float) -> Generator[Progress, None, None]:
        config, axes, now = self._config, self._position.axes, self._timebase.monotonic_s
        rough = RoughOffset(nominal_model(config.sensor.mounting), config.kinematics, self._seen)
        spans = [self._span(index) for index in range(len(axes))]
        parks_deg = configured_angles(config, "park")
        routes = {
            n: Passes(axes[n].angle_deg, spans[n], parks_deg[n], self._drive.axes.get(n), now())
            for n in reversed(range(len(axes)))
        }
        self._observe(log, rough, routes, None)
        # One step of each comes first, since its speed says how long the rest will take.
        turns, untried = list(routes), len(routes)
        while turns := [index for index in turns if not routes[index].done]:
            index, here_deg = turns[0], axes[turns[0]].angle_deg
            if wait_s := min(self._wait_s(other) for other in turns):
                if now() + wait_s > began_s + LAST_START_S:
                    return
                yield self._progress(routes, spans, began_s, "the motors cool", wait_s)
                continue
            room = Span(*map(self._mount.limits()[index].clamp, spans[index]))
            to_deg = None if self._wait_s(index) else routes[index].next_deg(here_deg, room)
            if to_deg is not None:
                arrived = self._mount.go_alone(index, to_deg)
                self._troubles[index].refuse_if_held()
                if arrived or abs(axes[index].angle_deg - here_deg) > UNSEEN_DEG:
                    routes[index].went(axes[index].angle_deg - here_deg)
                    self._observe(log, rough, routes, index)
                    untried -= 1
                elif self._drive.is_blind(index) if index in self._drive.axes else False:
                    raise RefusedError("the sensor was lost: run `solar-tracker doctor`")
                progress = self._progress(routes, spans, began_s, f"pose {len(log.observations)}")
                if arrived and untried == 0:
                    self._emit(Event(INFO, "calibration", f"calibrate: {progress.message}."))
                yield progress if untried <= 0 else Progress(0.04, "measuring the motors' speed")
            if to_deg is None or untried > 0:
                turns.append(turns.pop(0))

    def _span(self, index: int) -> Span:
        axis = self._position.axes[index]
        if axis.span.width_deg > WIDEST_DEG:
            middle_deg = axis.span.middle_deg if axis.span.limited else axis.angle_deg
            return Span(middle_deg - WIDEST_DEG / 2, middle_deg + WIDEST_DEG / 2)
        return axis.span.inset(0.0 if index in self._drive.axes else STEPPER_MARGIN_DEG)

    def _wait_s(self, index: int) -> float:
        return self._drive.wait_s(index) if index in self._drive.axes else 0.0

    def _observe(
        self, log: SweepLog, rough: RoughOffset, routes: dict[int, Passes], moved: int | None
    ) -> None:
        axes = self._position.axes
        pose = tuple(axis.motor_deg for axis in axes)
        for index in range(len(axes)):
            # The same figure tells the fit that an axis with no count has not moved.
            if moved not in (None, index) and not self.is_counted(index):
                pose = with_angle(pose, index, log.observations[-1].pose[index])
        log.observe(pose, tuple(routes[index].side for index in range(len(axes))))
        if moved is not None and moved not in self._drive.axes:
            log.refuse_if_still(moved, UNKNOWN_BACKLASH_DEG, self._position)
        if not self._seen:
            return
        found = rough.locate(log.observations[-1].channels, self._position.pose)
        for index, axis in self._drive.axes.items():
            if not axis.counted:
                axis.habits.shift_places(found[index] - axis.count.angle_deg)
                doubt_deg = UNSEEN_DEG + 2 * rough.spread_deg(index)
                self._position.set(index, found[index], "sensor", doubt_deg)
                axis.note_rest()

    def _progress(
        self,
        routes: dict[int, Passes],
        spans: list[Span],
        began_s: float,
        doing: str,
        pause_s: float = 0.0,
    ) -> Progress:
        now_s, pose = self._timebase.monotonic_s(), self._position.pose
        times_s = [route.remaining_s(pose[n], spans[n], now_s) for n, route in routes.items()]
        busy_s = sum(busy_s for busy_s, _ in times_s)
        most_s = max(began_s + LAST_START_S - now_s, 0.0) + busy_s
        left_s = max(min(max(busy_s, *map(sum, times_s)), most_s), pause_s)
        self._share = max(
            self._share, 0.05 + 0.9 * (now_s - began_s) / (now_s - began_s + left_s + 1)
        )
        return Progress(
            self._share, f"{doing}; up to {ceil(left_s / 60) + 1} minutes to go", pause_s
        )
