"""The state machine: what the mount should be doing now, by order of authority."""

from dataclasses import dataclass
from math import inf
from typing import Literal

from tracker.api.events import INFO, WARNING, Event, EventSink
from tracker.api.status import State
from tracker.config.schema import Config
from tracker.control.clock.timekeeper import TimeKeeper
from tracker.control.holding import WATCHFUL_CHECK_PERIOD_S, Holding
from tracker.control.jobs import Jobs
from tracker.control.locks import LockKeeper
from tracker.control.manual import ManualHold
from tracker.control.motion.position import Position
from tracker.control.motion.recovery import Recovery
from tracker.control.motion.swing import Swing
from tracker.control.named_poses import PRESENT, NamedPoses
from tracker.control.records import ManualPose
from tracker.control.site import Site
from tracker.control.tracking import Tracking
from tracker.control.weather.caution import Caution
from tracker.control.weather.wind import WindGuard
from tracker.sun.events import HORIZON_DEG, next_sunrise, next_sunset
from tracker.wording import day_and_time

LOST_PERIOD_S = 5.0
WAKE_LEAD_S = 120.0


@dataclass
class Policy:
    _config: Config
    _site: Site
    _time: TimeKeeper
    _locks: LockKeeper
    _wind: WindGuard
    _caution: Caution
    _jobs: Jobs
    _manual: ManualHold
    _poses: NamedPoses
    _holding: Holding
    _tracking: Tracking
    _swing: Swing
    _position: Position
    _recovery: Recovery
    _emit: EventSink
    _passive: bool

    def __post_init__(self) -> None:
        self.state: State = "starting"
        self.reason = "it has only just started"
        self.next_event: tuple[str, float] | None = None  # what, and when in unix seconds
        self._park: ManualPose | None = None
        self._retreating = False
        self._wake_lead_s = WAKE_LEAD_S + self._holding.crossing_s()
        if self._position.unclean_start and not self._passive:
            self._recovery.home_if_blind()

    def time_jumped(self) -> None:
        self.next_event = None

    def stow_is_due(self) -> bool:
        if self._locks.now.stopped:
            return False
        if self.state == "starting":
            return self._wind.storm  # a source that has yet to speak can wait for the time
        return not self._stowed if self._wind.reason else self._caution.retreat_is_due()

    def act(self) -> float:
        """Do what is due, and say how long it may be until the next call."""
        stopped, storm = self._locks.now.stopped, self._wind.reason
        if job := self._jobs.running:
            # A job that moves nothing may run under `stop`, but must not hold up a stow.
            if (stopped and job.moves) or (
                storm and not stopped and (job.moves or not self._stowed)
            ):
                job.abort("it was stopped" if stopped else f"stowing, because {storm}")
            elif not stopped and not storm and self._caution_ends(job.moves):
                job.abort(f"the panel must stay {self._caution.words}")
            else:
                if not stopped and not storm:
                    self._enter("busy", f"`{job.name}` is running")
                self._holding.wake(leaves_pose=job.moves)
                return job.advance()
        if stopped:
            self._enter("stopped", "a person stopped it; `solar-tracker resume` ends that")
            self._holding.rest()
            return inf
        wait_s = self._pursue(storm) or self._holding.pause_s()
        standing = self._locks.now.held and self.state == "waiting"
        return wait_s if standing else min(wait_s, self._recovery.retry_in_s())

    @property
    def _stowed(self) -> bool:
        return self.state == "stowed" and self._holding.reached is not None

    def _caution_ends(self, job_moves: bool) -> bool:
        return bool(self._wind.caution) and (job_moves or self._caution.retreat_is_due())

    def _pursue(self, storm: str | None) -> float:
        manual, hold = self._manual, self._holding.hold
        if storm:
            return self._stow(storm)
        self._retreating = self._caution.retreat_is_due() and not self._retreat()
        if self._retreating:
            return 0.0
        if manual.remaining_s() <= 0:
            manual.end()
        if manual.pose:
            self._enter("manual", f"holding the {manual.pose.name} pose")
            self._expect("tracking resumes", manual.remaining_s())
            self._recovery.run()
            return min(hold(manual.pose), manual.remaining_s())
        if self._locks.now.held:
            self._enter("waiting", "standing still until `solar-tracker resume`")
            self._recovery.report_unknown_axes()
            self._holding.rest()
            return inf
        if self._passive:
            self._enter("waiting", "the daemon is not running")
            return inf
        self._recovery.run()
        unix_s = self._time.now_unix_s()
        if self._holding.blind:
            self._enter(
                "waiting", "standing still, because its motors cannot aim without the sensor"
            )
            return self._holding.await_sensor()
        if self._recovery.homing and not self._position.known:
            self._enter("waiting", "lying flat while a slow motor finds its home")
            return hold(self._poses.flat)
        if not self._position.known:
            self._enter("waiting", "lying flat, if it can, until its position is known")
            return min(hold(self._poses.flat), LOST_PERIOD_S)
        if unix_s is None:
            self._enter("waiting", "lying flat until there is a time to trust")
            return hold(self._poses.flat)
        if self._site.sun(unix_s).elevation_deg >= HORIZON_DEG:
            return self._day(unix_s)
        return self._night(unix_s)

    def _retreat(self) -> float:
        """By the shortest way and with a stow's haste, before anything else is planned."""
        if self.state in ("starting", "stopped", "busy"):
            self._enter("waiting", "turning out of the wind")
        return self._holding.hold(PRESENT, urgent=not self._retreating)

    def _stow(self, storm: str) -> float:
        begins = self.state != "stowed"
        self._enter("stowed", storm, WARNING)
        # An axis that can go at once does not wait for another to be found.
        if not begins:
            self._recovery.run(hurried=True, stowed=self._stowed)
        wait_s = self._holding.hold(self._poses.named("stow"), urgent=begins, watchful=True)
        return 0.0 if begins and not self._position.known else min(wait_s, WATCHFUL_CHECK_PERIOD_S)

    def _day(self, unix_s: float) -> float:
        self._wake("tracking", "the sun is up")
        sunset_unix_s = self._next("sunset", unix_s)
        return min(self._follow(unix_s), sunset_unix_s - (self._time.now_unix_s() or 0.0))

    def _night(self, unix_s: float) -> float:
        holding, sunrise_unix_s = self._holding, self._next("sunrise", unix_s)
        sleep_s = sunrise_unix_s - self._wake_lead_s - unix_s
        when = day_and_time(sunrise_unix_s, self._site.zone)
        if sleep_s <= 0:
            self._wake("waking", f"turning to meet the sunrise at {when}")
            return min(self._follow(sunrise_unix_s, clock_runs=False), sunrise_unix_s - unix_s)
        if self.state != "sleeping" or self._park is None:
            self._wake_lead_s = WAKE_LEAD_S + holding.crossing_s()
            self._recovery.at_dusk()
            self._park = self._poses.for_the_night()
        self._enter("sleeping", f"the sun is down until {when}")
        if not holding.arrived(self._park) and not holding.hold(self._park):
            return 0.0
        if holding.awaits_sensor:
            return min(holding.hold(self._park), sleep_s)
        holding.rest()
        return sunrise_unix_s - self._wake_lead_s - (self._time.now_unix_s() or 0.0)

    def _wake(self, state: State, reason: str) -> None:
        # A home switch may lie further out than the wind allows.
        if self.state == "sleeping" and not self._wind.caution:
            self._recovery.home_if_blind()
            self._recovery.run()
        if self.state not in ("waking", "tracking"):
            self._tracking.begin_afresh()
        self._enter(state, reason)

    def _follow(self, unix_s: float, clock_runs: bool = True) -> float:
        self._holding.wake()
        self._holding.check_when_due()
        if not self._wind.caution and self._swing.run_if_wanted():
            return 0.0
        return min(self._tracking.step(unix_s, clock_runs), self._holding.check_in_s())

    def _next(self, event: Literal["sunrise", "sunset"], unix_s: float) -> float:
        known = self.next_event
        if known is None or known[0] != event or known[1] <= unix_s:
            search = next_sunrise if event == "sunrise" else next_sunset
            known = self.next_event = (event, search(self._site.sun, unix_s))
        return known[1]

    def _expect(self, event: str, in_s: float) -> None:
        unix_s = self._time.now_unix_s()
        self.next_event = (event, unix_s + in_s) if unix_s and in_s < inf else None

    def _enter(self, state: State, reason: str, level: int = INFO) -> None:
        if state not in ("sleeping", "waking", "tracking"):
            self.next_event = None
        if (state, reason) != (self.state, self.reason):
            self.state, self.reason = state, reason
            self._emit(Event(level, "state", f"{state.capitalize()}: {reason}."))
