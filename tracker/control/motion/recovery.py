"""Gets the mount fit to move: finds lost positions, and retries axes that are in trouble."""

from collections.abc import Callable, Generator
from functools import partial

from tracker.api.events import INFO, Event, EventSink
from tracker.config.schema import Config
from tracker.control.faults import FaultBoard
from tracker.control.jobs import Progress
from tracker.control.motion.dc.drive import DcAxes
from tracker.control.motion.dc.homing import DcHoming
from tracker.control.motion.homing import HomingFailedError, HomingInterruptedError, home
from tracker.control.motion.jams import AxisTrouble
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.pose.verifier import Verifier
from tracker.errors import RefusedError
from tracker.hardware.protocols import Hardware

BACK_OFF_DEG = 8.0
SWITCH_DOUBT_DEG = 3.0  # a limit switch is somewhere between the limit and the hard stop
REHOME_DOUBT_DEG = 0.3
FLAT_DEG = 10.0


class Recovery:
    def __init__(
        self,
        config: Config,
        hardware: Hardware,
        position: Position,
        mount: Mount,
        verifier: Verifier,
        troubles: tuple[AxisTrouble, ...],
        faults: FaultBoard,
        emit: EventSink,
        dc: DcAxes | None = None,
    ) -> None:
        self._flat = config.kinematics.flat
        self._homes_deg = [keys.home_deg for keys in config.axes]
        self._timebase = hardware.timebase
        self._blind = hardware.sensor is None
        self._switches = hardware.switches
        self._position = position
        self._mount = mount
        self._verifier = verifier
        self._troubles = troubles
        self._faults = faults
        self._emit = emit
        self._order = config.kinematics.levelling_first
        self._dc_axes = dc.axes if dc else {}
        self._homers: dict[int, Callable[[], None]] = {}
        for index in self._order:
            switch = self._switches.get((index, "home"))
            if dc and index in dc.axes:
                if config.axes[index].has_reference:
                    self._homers[index] = DcHoming(index, dc, switch, position, mount)
            elif switch:
                keys = config.axes[index]
                self._homers[index] = partial(home, index, keys, switch, position, mount)
        self.homeable = list(self._homers)
        self._homing_wanted: set[int] = set()

    def run(self, hurried: bool = False, stowed: bool = False) -> None:
        """In a hurry, an axis goes home only if a stow needs that.

        It may lead far from flat, and on a DC motor it can take hours.
        """
        self._mount.look_if_lost()
        # Making one axis flatter waits until the other has stowed, if that can.
        refines = (
            stowed or not self._position.known or any(trouble.name for trouble in self._troubles)
        )
        for index in self._order:
            trouble = self._troubles[index]
            slow = index in self._dc_axes and self._flat[index] is None
            if (hurried and slow) or self._cooling_s(index):
                continue
            if trouble.retry_due:
                self._retry(index, trouble)
            helps = refines and self._homes_flat(index)
            needless = hurried and self._position.axes[index].known and not helps
            if not trouble.name and not needless and self._needs_homing(index):
                self.home(index)
        self.report_unknown_axes()

    def retry_in_s(self) -> float:
        now_s, waits_s = self._timebase.monotonic_s(), []
        for index, trouble in enumerate(self._troubles):
            cooling_s = self._cooling_s(index)
            waits_s.append(max(trouble.retry_s - now_s, cooling_s, 0.0))
            if cooling_s and self._dc_axes[index].homing:
                waits_s.append(cooling_s)
        return min(waits_s)

    @property
    def homing(self) -> bool:
        """Whether a DC motor is on its way home, with pauses to cool."""
        return any(axis.homing for axis in self._dc_axes.values())

    def at_dusk(self) -> None:
        """False pulses add up, and the night has time for the way home."""
        self._homing_wanted.update(
            index
            for index, axis in self._dc_axes.items()
            if axis.habits.unreferred_deg >= axis.REFER_AFTER_DEG
        )
        if self._homing_wanted & self._dc_axes.keys():
            self.run()

    def home_if_blind(self) -> None:
        """With no sensor to check the count, a slip and a stale record end at the next run."""
        if self._blind:
            self._homing_wanted.update(self.homeable)

    def home_or_refuse(self, index: int, share: float) -> Generator[Progress, None, None]:
        self._troubles[index].refuse_if_held()
        while not self.home(index):
            self._troubles[index].refuse_if_held()
            if not (wait_s := self._cooling_s(index)):
                raise RefusedError("homing was interrupted: run it again")
            axis = self._dc_axes[index]
            most_s = axis.duty.lasts_s(axis.sweep.width_deg / axis.habits.mean_dps(axis.sweep))
            doing = f"homing {axis.name}, which takes up to {most_s / 60:.0f} minutes in all"
            yield Progress(share, f"{doing}; its motor cools", wait_s)
        self.report_unknown_axes()

    def report_unknown_axes(self) -> None:
        axes = zip(self._position.names, self._position.axes, strict=True)
        homing = {axis.name for axis in self._dc_axes.values() if axis.homing}
        unknown = " and ".join(name for name, axis in axes if not (axis.known or name in homing))
        self._faults.update(
            "position-unknown", f"the position of {unknown} is not known" if unknown else None
        )

    def home(self, index: int) -> bool:
        trouble, name = self._troubles[index], self._position.names[index]
        self._mount.look()
        try:
            self._homers[index]()
        except HomingInterruptedError:
            return False
        except HomingFailedError as error:
            # The count is worthless now: the motor may have stood still, or met the stop.
            if not error.keeps_count:
                self._position.axes[index].reference = "none"
            self._position.save()
            # With nothing else to stop it, another search would only push at the hard stop.
            guarded = all((index, side) in self._switches for side in ("min", "max"))
            guarded |= index in self._dc_axes  # by its own end switches
            final = self._position.axes[index].span.limited and not guarded
            trouble.strike("homing-failed", f"{name} was driven home, but {error}", 1.0, final)
            return False
        self._homing_wanted.discard(index)
        self._verifier.referred(index)
        trouble.recovered()
        self._emit(Event(INFO, "position", f"Homed {name} at {self._position.pose[index]:.1f}°."))
        return True

    def _needs_homing(self, index: int) -> bool:
        axis = self._position.axes[index]
        doubted = not axis.known or axis.doubt_deg > REHOME_DOUBT_DEG
        if dc_axis := self._dc_axes.get(index):
            # Sightings by a count that a person has given would be void after the first homing.
            doubted |= dc_axis.homing or axis.reference == "person"
        return index in self.homeable and (doubted or index in self._homing_wanted)

    def _homes_flat(self, index: int) -> bool:
        home_deg, flat_deg = self._homes_deg[index], self._flat[index]
        return (
            home_deg is not None and flat_deg is not None and abs(home_deg - flat_deg) <= FLAT_DEG
        )

    def _cooling_s(self, index: int) -> float:
        axis = self._dc_axes.get(index)
        return max(axis.free_s - self._timebase.monotonic_s(), 0.0) if axis else 0.0

    def _retry(self, index: int, trouble: AxisTrouble) -> None:
        if trouble.name == "stalled" and self._position.axes[index].known:
            self._try_moving(index, trouble)
        elif trouble.name == "limit-switch":
            self._back_off(index, trouble)
        elif index in self.homeable:
            self.home(index)
        else:
            trouble.postpone()

    def _try_moving(self, index: int, trouble: AxisTrouble) -> None:
        self._verifier.forget_travel(index)
        self._verifier.check()
        axis, retry_s = self._position.axes[index], trouble.retry_s
        span = self._verifier.room(index)
        travel_deg = self._verifier.stall_travel_deg(index) + 1
        # The way that it stuck, if there is room for a fair test.
        room_deg = {
            way: abs(span.clamp(axis.angle_deg + way * travel_deg) - axis.angle_deg)
            for way in (trouble.direction, -trouble.direction)
        }
        way = max(room_deg, key=lambda way: round(room_deg[way], 3))
        minded = self._mount.minds_itself(index)
        if not (minded or self._verifier.watching[index]):
            trouble.postpone()  # an unwatched test would prove nothing, and lose the position
            return
        if self._mount.nudge_to(index, axis.angle_deg + way * travel_deg):
            self._verifier.check()
            if (minded or self._verifier.watching[index]) and trouble.retry_s == retry_s:
                trouble.recovered()

    def _back_off(self, index: int, trouble: AxisTrouble) -> None:
        self._mount.look()
        axis, side = self._position.axes[index], self._mount.pressed_limit_switch(index)
        if not side:
            trouble.recovered()
            return
        away_deg = axis.angle_deg - side * BACK_OFF_DEG
        if not self._mount.nudge_to(
            index, away_deg, lambda: not self._mount.pressed_limit_switch(index)
        ):
            return
        if self._mount.pressed_limit_switch(index):
            trouble.strike(
                "limit-switch", f"a limit switch of {self._position.names[index]} is stuck", side
            )
            return
        trouble.recovered()
        if not self._verifier.watching[index]:
            # It really was at the switch, whatever the count said.
            limit_deg = axis.span.max_deg if side > 0 else axis.span.min_deg
            angle_deg = limit_deg + side * SWITCH_DOUBT_DEG
            self._position.set(index, angle_deg, "home", SWITCH_DOUBT_DEG, -side)
            self._position.save()
