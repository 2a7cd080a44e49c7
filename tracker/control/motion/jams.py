"""Notices an axis that does not follow its motor, and spaces out the retries."""

from collections.abc import Callable
from math import copysign, inf

from tracker.control.faults import AXIS_FAULTS, FaultBoard
from tracker.control.locks import LockKeeper
from tracker.errors import RefusedError
from tracker.hardware.protocols import Timebase

RETRY_PAUSES_S = (60.0, 600.0, 1800.0)
# An obstacle may let a retry pass and block the move after it, so strikes are forgiven slowly.
FORGIVEN_AFTER_S = 6 * 3600.0
STALLED_SHARE, FOLLOWED_SHARE = 0.3, 0.5  # of the way that it was driven
PUSHED_SHARE = 0.4  # a smaller push cannot make a sound axis look stalled


class StallWatch:
    """Compares how far an axis was driven with how far it was seen to go."""

    def __init__(self) -> None:
        self._mark_deg: float | None = None
        self._seen_deg = 0.0
        self._driven_deg = 0.0
        self._driven_unseen_deg = 0.0

    def driven(self, by_deg: float) -> None:
        self._driven_deg += by_deg
        self._driven_unseen_deg += abs(by_deg)

    def reset(self, mark_deg: float | None = None) -> None:
        self._mark_deg, self._driven_deg, self._driven_unseen_deg = mark_deg, 0.0, 0.0

    def seen(self, angle_deg: float, travel_deg: float) -> float:
        """The direction in which the axis has stalled, or zero."""
        unexplained_deg = abs(angle_deg - self._seen_deg) - 1.3 * self._driven_unseen_deg
        self._seen_deg, self._driven_unseen_deg = angle_deg, 0.0
        if self._mark_deg is None or unexplained_deg > PUSHED_SHARE * travel_deg:
            self.reset(angle_deg)
            return 0.0
        driven_deg, gone_deg = self._driven_deg, angle_deg - self._mark_deg
        # Or a way there and back would hide all but the steps that were lost on it.
        followed = gone_deg * driven_deg > 0 and abs(gone_deg) > FOLLOWED_SHARE * travel_deg
        if abs(driven_deg) < travel_deg and not followed:
            return 0.0
        share = gone_deg / driven_deg
        self.reset(angle_deg)
        # A motor that runs backwards does as much harm as one that is stuck.
        return copysign(1, driven_deg) if -1.3 < share < STALLED_SHARE else 0.0


class AxisTrouble:
    """The fault that keeps an axis still: until its next retry, or until `clear` once latched."""

    def __init__(
        self,
        axis_name: str,
        release: Callable[[], None],
        faults: FaultBoard,
        locks: LockKeeper,
        timebase: Timebase,
    ) -> None:
        self._axis_name = axis_name
        self._release = release  # also if `hold` is set
        self._faults = faults
        self._locks = locks
        self._timebase = timebase
        self.name: str | None = None
        self.direction = 1.0
        self.retry_s = inf
        self._strikes = 0
        self._struck_s = -inf
        for name in AXIS_FAULTS:
            if message := locks.now.latched.get(self._code(name)):
                self.name = name
                faults.start(self._code(name), message)

    @property
    def retry_due(self) -> bool:
        return self._timebase.monotonic_s() >= self.retry_s

    def refuse_if_held(self) -> None:
        if self.name:
            fault = self._faults.active[self._code(self.name)]
            raise RefusedError(f"{fault.message}: {AXIS_FAULTS[self.name].cure}")

    def strike(self, name: str, message: str, direction: float, final: bool = False) -> None:
        now_s = self._timebase.monotonic_s()
        if self.name is None and now_s - self._struck_s > FORGIVEN_AFTER_S:
            self._strikes = 0
        if self.name != name:
            self.recovered()
        self._release()
        self.name, self.direction, self._struck_s = name, direction, now_s
        self._strikes += 1
        code = self._code(name)
        if self._strikes <= len(RETRY_PAUSES_S) and not final:
            self.retry_s = now_s + RETRY_PAUSES_S[self._strikes - 1]
            self._faults.start(code, f"{message}; it will be tried again")
            return
        self.retry_s = inf
        message = f"{message}; it is latched, and will not be tried again"
        self._locks.change(latched={**self._locks.now.latched, code: message})
        self._faults.escalate(code, message)

    def postpone(self) -> None:
        self.retry_s = self._timebase.monotonic_s() + RETRY_PAUSES_S[0]

    def recovered(self) -> None:
        if self.name:
            self._faults.end(self._code(self.name))
        self.name, self.retry_s = None, inf

    def clear(self) -> None:
        """A person says that it is mended."""
        # It may have been latched for one fault, and then for another.
        codes, latched = set(map(self._code, AXIS_FAULTS)), self._locks.now.latched
        self._locks.change(latched={code: latched[code] for code in latched if code not in codes})
        self._strikes = 0
        self.recovered()

    def _code(self, name: str) -> str:
        return f"{self._axis_name}-{name}"
