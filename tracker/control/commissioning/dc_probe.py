"""Short runs of a DC motor that trust neither its wiring nor what was learnt about it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from math import dist, hypot

from tracker.config.schema import Config
from tracker.control.commissioning.probe import Diagnosis, Prober
from tracker.control.jobs import Progress
from tracker.control.motion.dc.axis import DcAxis
from tracker.control.motion.dc.drive import DcAxes
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.pose.first_beliefs import nominal_model
from tracker.control.pose.verifier import Verifier
from tracker.errors import RefusedError
from tracker.hardware.protocols import Timebase
from tracker.mount.geometry import Vector, dot

RUNS_S = (1.0, 2.0, 2.3, 2.3)  # each too short to harm a jammed motor, and the first a brisk one
ENOUGH_DEG, STIRRED_DEG = 2.0, 0.7
POLL_S, COAST_S, SAMPLES = 0.05, 1.5, 30
NEEDS_S = 3 * sum(RUNS_S)
DEG_G = 0.01745
EXPLAINED_SHARE = 0.6
UNSURE_DEG = 3.0


@dataclass
class Motion:
    """What some runs came to."""

    gravity_g: Vector = (0.0, 0.0, 0.0)  # the change
    upright_deg: float = 0.0  # about an upright shaft, which only the gyro sees
    edges: int = 0
    ran_s: float = 0.0

    @property
    def size_deg(self) -> float:
        return max(hypot(*self.gravity_g) / DEG_G, abs(self.upright_deg))


@dataclass
class DcProber:
    _config: Config
    _drive: DcAxes
    _prober: Prober
    _position: Position
    _mount: Mount
    _verifier: Verifier
    _timebase: Timebase
    _interrupted: Callable[[], bool]

    def serves(self, index: int) -> bool:
        return index in self._drive.axes

    def let_cool(self, index: int, share: float) -> Generator[Progress, None, None]:
        axis = self._drive.axes[index]
        while wait_s := axis.duty.wait_s(self._timebase.monotonic_s(), NEEDS_S):
            yield Progress(share, f"the {axis.name} motor cools for {wait_s / 60:.0f} min", wait_s)

    def probe(self, index: int) -> Diagnosis:
        axis = self._drive.axes[index]
        try:
            return self._moves_by_itself(axis) or self._try_motor(axis)
        finally:
            for other in self._drive.axes.values():
                other.last_way = 0
                other.note_rest(angle_stands=False)
                self._verifier.blur(other.index, UNSURE_DEG * other.seen)
            self._position.save()

    def _moves_by_itself(self, axis: DcAxis) -> Diagnosis | None:
        if not self._creeps(axis):
            return None
        # Any of them may be the one, and none can be tested while it goes on.
        for other in self._drive.axes.values():
            other.motor.let_go()
        self._wait(COAST_S)
        if not self._creeps(axis):
            return self._wrong_polarity(axis)
        cure = "cut the motors' power now, and replace the relay that has stuck"
        return Diagnosis("runaway", "the mount moves with every relay switched off", cure)

    def _creeps(self, axis: DcAxis) -> bool:
        """Twice running, since wind may rock it."""
        return all(self._watch(axis, None, 1.5).size_deg > STIRRED_DEG for _ in range(2))

    def _try_motor(self, axis: DcAxis) -> Diagnosis:
        name, count, sense = axis.name, axis.count, axis.habits.sense
        way = 1 if count.angle_deg < count.span.middle_deg else -1
        motion = self._run_until_plain(axis, way)
        if motion.size_deg < STIRRED_DEG and not motion.edges > 4:
            way = -way  # it may stand at an end
            motion = self._run_until_plain(axis, way)
        pulsed = motion.edges > 4
        if motion.size_deg < STIRRED_DEG and not pulsed:
            cure = "check its fuse, supply, leads and relay board, and that nothing jams it"
            dead = Diagnosis("dead", f"the {name} motor has no power: the axis did not turn", cure)
            return self._polarity(axis) or dead
        turns_deg = self._turns_deg(motion)
        self._come_back(axis, way, motion, -1 if turns_deg[axis.index] * way < -STIRRED_DEG else 1)
        moved = max(range(len(turns_deg)), key=lambda index: abs(turns_deg[index]))
        if motion.size_deg < STIRRED_DEG:
            return Diagnosis("good", f"{name} gives pulses, but the sensor cannot tell which way")
        remount = "check normal and right under [sensor]"
        if abs(turns_deg[moved]) < EXPLAINED_SHARE * motion.size_deg:
            return Diagnosis("mounting", f"the sensor does not turn as {name} should", remount)
        if moved != axis.index:
            other = self._position.names[moved]
            return Diagnosis(
                "swapped",
                f"the {name} motor's pins turn the {other} axis: the axes are swapped",
                f"exchange the two motors' leads or pins; if it was {name} that moved, {remount}",
            )
        if turns_deg[moved] * way < 0:
            reverse = str(not axis.config.reverse).lower()
            cure = f"swap its two leads, or set reverse = {reverse} under [{name}]"
            return self._polarity(axis) or Diagnosis(
                "reversed",
                f"{name} turns in the reversed direction: its leads are swapped",
                cure if sense > 0 else "run `solar-tracker calibrate` again",
            )
        if axis.counter and not pulsed:
            cure = f"check the contact's wires, and pulse_pin under [{name}]"
            return Diagnosis("dead", f"{name} turns, but gives no pulses", cure)
        return Diagnosis("good", f"{name} turns the right way")

    def _polarity(self, axis: DcAxis) -> Diagnosis | None:
        """With active_low wrong both relays rest closed, which passes for swapped leads."""
        for direction in (1, -1):
            start = partial(axis.motor.try_polarity, direction)
            if self._watch(axis, start, RUNS_S[-1]).size_deg > STIRRED_DEG:
                axis.motor.let_go()
                return self._wrong_polarity(axis)
        return None

    @staticmethod
    def _wrong_polarity(axis: DcAxis) -> Diagnosis:
        wanted = str(not axis.config.active_low).lower()
        return Diagnosis(
            "polarity",
            f"active_low is wrong: the relays of {axis.name} are on when they should be off",
            f"set active_low = {wanted} under [{axis.name}]",
        )

    def _run_until_plain(self, axis: DcAxis, way: int) -> Motion:
        total, start = Motion(), partial(axis.motor.start, way * axis.habits.sense)
        for run_s in RUNS_S:
            if total.size_deg < ENOUGH_DEG and self._mount.pressed_limit_switch(axis.index) != way:
                part = self._watch(axis, start, run_s)
                x, y, z = (a + b for a, b in zip(total.gravity_g, part.gravity_g, strict=True))
                upright_deg, edges = total.upright_deg + part.upright_deg, total.edges + part.edges
                total = Motion((x, y, z), upright_deg, edges, total.ran_s + run_s)
        return total

    def _come_back(self, axis: DcAxis, way: int, there: Motion, sign: int) -> None:
        edges, left_s = there.edges, there.ran_s
        while left_s > 0:
            start = partial(axis.motor.start, -way * axis.habits.sense)
            edges -= self._watch(axis, start, min(left_s, RUNS_S[-1])).edges
            left_s -= RUNS_S[-1]
        if axis.counted:
            by_deg = sign * way * edges * (axis.deg_per_edge(axis.count.angle_deg) or 0.0)
            axis.count.moved_to(axis.count_after(by_deg))

    def _turns_deg(self, motion: Motion) -> list[float]:
        """What each axis would have had to turn, with the sensor mounted as the config says."""
        kinematics, pose = self._config.kinematics, self._position.pose
        model = nominal_model(self._config.sensor.mounting)
        expected, turns_deg = model.predict(kinematics, pose), []
        for index in range(len(pose)):
            x, y, z = model.slopes(kinematics, pose, expected, index)
            by_gravity = dot((x, y, z), motion.gravity_g) / (hypot(x, y, z) ** 2 + 1e-9)
            turns_deg.append(motion.upright_deg if kinematics.blind(index) else by_gravity)
        return turns_deg

    def _watch(self, axis: DcAxis, start: Callable[[float], None] | None, for_s: float) -> Motion:
        sensor, motion, before = self._drive.sensor, Motion(), self._gravity_g()
        edges = axis.counter.edges() if axis.counter else 0
        upright = sensor and self._config.kinematics.blind(0)
        datum = sensor.datum(self._position.pose, thorough=True) if sensor and upright else None
        if start:
            self._wait(axis.motor.pause_left_s(0))
            start(for_s)
        start_s = read_s = self._timebase.monotonic_s()
        try:
            while axis.motor.keep_running() if start else read_s < start_s + for_s:
                self._wait(POLL_S)
                step_s, read_s = self._timebase.monotonic_s() - read_s, self._timebase.monotonic_s()
                if sensor and datum and (spin_dps := sensor.spin_dps(datum)):
                    motion.upright_deg += dot(spin_dps, sensor.shaft(datum, datum.pose, 0)) * step_s
        finally:
            if start:
                axis.motor.stop()
                axis.duty.ran(start_s, axis.motor.stopped_s)
        self._wait(COAST_S if start else 0.0)
        after = self._gravity_g()
        # The gyro's reading of a level shaft's turn leaks a little into the upright one's.
        motion.upright_deg *= abs(motion.upright_deg) > dist(before, after) / DEG_G / 2
        motion.gravity_g = (after[0] - before[0], after[1] - before[1], after[2] - before[2])
        motion.edges = axis.counter.edges() - edges if axis.counter else 0
        return motion

    def _gravity_g(self) -> list[float]:
        return self._prober.read_at_rest(SAMPLES).channels[:3] if self._drive.sensor else [0.0] * 3

    def _wait(self, duration_s: float) -> None:
        end_s = self._timebase.monotonic_s() + duration_s
        while (left_s := end_s - self._timebase.monotonic_s()) > 1e-6:
            if self._interrupted():
                raise RefusedError("the test move was interrupted: run it again")
            self._timebase.sleep(min(left_s, POLL_S))
