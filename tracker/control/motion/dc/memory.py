"""Keeps what was learnt about the DC drives, and how warm their motors are, across restarts."""

from collections.abc import Collection, Iterable
from copy import deepcopy
from math import inf

from tracker.config.schema import AxisConfig, Config
from tracker.control.motion.dc.axis import DcAxis
from tracker.control.records import DcDrives, Store
from tracker.hardware.protocols import SystemClock, Timebase
from tracker.mount.dc_habits import Habits

# At most this share of the budget goes unsaved, even on a failed disk, and a crash is charged it.
UNSAVED_SHARE = 0.5
WIRING_KEYS = (
    *("forward_pin", "backward_pin", "power_pin", "dir_pin", "pulse_pin"),
    *("active_low", "reverse", "min_deg", "max_deg"),
)


def wiring_of(config: Config, axis: AxisConfig) -> str:
    sensor = config.sensor
    keys = [getattr(axis, key) for key in WIRING_KEYS]
    return " ".join(map(str, [config.mount.geometry, sensor.normal, sensor.right, *keys]))


class DcMemory:
    def __init__(self, store: Store, timebase: Timebase, system_clock: SystemClock) -> None:
        self._store = store
        self._timebase = timebase
        self._system_clock = system_clock
        self._saved = store.load(DcDrives) or DcDrives({})
        self._saved_s = -inf

    def habits(self, name: str, wiring: str) -> Habits:
        saved = self._saved.axes.get(name)
        if saved and saved.wiring == wiring:
            return deepcopy(saved)
        return Habits(wiring, runs=saved.runs if saved else [])

    def warm_up(self, axis: DcAxis, crashed: bool, unwritable: bool) -> None:
        """A date that lies ahead says only that the clock is wrong, so it counts as just now."""
        now_s, unix_s = self._timebase.monotonic_s(), self._system_clock.unix_s()
        axis.duty.book((now_s - max(unix_s - end, 0.0), length) for end, length in axis.habits.runs)
        if crashed or unwritable:
            axis.duty.book([(now_s, axis.duty.on_s * (1.0 if unwritable else UNSAVED_SHARE))])

    def save_after_crash(self, axes: Collection[DcAxis]) -> None:
        """The position is written in place, so a full disk may have taken that and not the runs."""
        if not self.save(axes):
            for axis in axes:
                axis.duty.book([(self._timebase.monotonic_s(), axis.duty.on_s)])

    def before_run(self, axes: Iterable[DcAxis], axis: DcAxis, most_s: float) -> bool:
        """False if the run has to be planned again, as the disk has failed."""
        now_s, duty = self._timebase.monotonic_s(), axis.duty
        unsaved_s = sum(length for end, length in duty.recent(now_s) if end > self._saved_s)
        rationed = duty.share < 1
        if duty.unlimited or not (rationed or unsaved_s + most_s > UNSAVED_SHARE * duty.on_s):
            return True
        axis.booked = (now_s + most_s, most_s)
        duty.share = 1.0 if self.save(axes) else UNSAVED_SHARE
        return rationed or duty.share == 1

    def save(self, axes: Iterable[DcAxis]) -> bool:
        now_s, unix_s = self._timebase.monotonic_s(), self._system_clock.unix_s()
        record = DcDrives({})
        for axis in axes:
            record.axes[axis.name] = habits = deepcopy(axis.habits)
            runs = [*axis.duty.recent(now_s), *([axis.booked] if axis.booked else [])]
            habits.runs = [(round(unix_s + end - now_s, 1), round(span, 2)) for end, span in runs]
            for way, expires_s in axis.ends_expire_s.items():
                if expires_s < inf:
                    habits.way(way).end_deg = None
        if saved := self._store.save(record):
            self._saved_s = now_s
        return saved
