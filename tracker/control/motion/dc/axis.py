"""One DC axis: its motor, what tells of its motion, and what is known about it."""

from dataclasses import dataclass, field
from math import inf, sqrt
from typing import TYPE_CHECKING, ClassVar

from tracker.config.schema import AxisConfig
from tracker.control.motion.dc.duty import DutyBudget
from tracker.hardware.protocols import DcMotor, PulseCounter
from tracker.mount.axis import Axis
from tracker.mount.dc_habits import Habits
from tracker.mount.geometry import Span

if TYPE_CHECKING:
    from tracker.control.motion.dc.trip import Trip

SETTLE_S = 0.5  # besides three times the coast
TRUSTED_DEG = 1.0  # an angle in more doubt than this says nothing of where the ends may be
STRAYED_DEG = 3.0
STALE_DOUBT_DEG = 10.0
BLIND_END_WAYS = {"min-end": -1, "max-end": 1}


@dataclass
class Push:
    """The latest runs, if they have all got nowhere."""

    way: int = 0
    runs: int = 0
    hums: int = 0  # of those runs, after which the motor went on for a while
    ran_s: float = 0.0
    usual_deg: float = 0.0
    gone_deg: float = 0.0

    def add(self, ran_s: float, usual_deg: float, gone_deg: float) -> None:
        self.runs += 1
        self.ran_s += ran_s
        self.usual_deg += usual_deg
        self.gone_deg += gone_deg


@dataclass(eq=False)
class DcAxis:
    REFER_AFTER_DEG: ClassVar[float] = 1000.0  # of travel by pulses alone, since false ones add up

    index: int
    name: str
    config: AxisConfig
    count: Axis  # in thousandths of a degree
    motor: DcMotor
    counter: PulseCounter | None
    seen: bool  # by gravity
    habits: Habits
    duty: DutyBudget

    booked: tuple[float, float] | None = None  # the run under way, as the disk has it
    free_s: float = -inf  # when a move that had to be put off can go on
    last_trip: "Trip | None" = None
    last_way: int = 0  # in which it last moved, and so has no slack
    push: Push = field(default_factory=Push)
    left_at_deg: float | None = None  # by its last run
    _left_at_edges: int = 0
    stop_unseen: bool = False  # its last run has not been seen to come to rest
    has_strayed: bool = False  # with its relays off, and has not obeyed since
    strayed_deg: float = 0.0  # between its last two trips
    shake_deg: float = 2.0  # of one sample of gravity, with the motor running
    rocking_deg: float = 0.1  # between two readings at rest
    sample_period_s: float = 0.05
    # An obstacle looks like an end too, so an end that is far inside the limits is tried again.
    ends_expire_s: dict[int, float] = field(default_factory=dict)
    homing: bool = False
    surveying: bool = False  # `calibrate` is looking for its ends
    lean_unknown: bool = False  # the axis below is lost, and with it which way the base leans
    stowed_blind: bool = False

    @property
    def counted(self) -> bool:
        return self.config.counts_its_angle

    @property
    def sweep(self) -> Span:
        """Its limits, with a slip ring as one turn."""
        return self.count.span if self.count.span.limited else Span(0.0, 360.0)

    @property
    def blind_end_way(self) -> int:
        return BLIND_END_WAYS.get(self.config.blind_stow, 0)

    @property
    def settled_s(self) -> float:
        coast_s = max(self.habits.rising.coast_s, self.habits.falling.coast_s)
        return self.motor.stopped_s + SETTLE_S + 3 * coast_s

    def deg_per_edge(self, angle_deg: float) -> float | None:
        if self.counter and self.config.pulses_per_deg:
            gearing = abs(self.count.step_deg) * self.config.pulses_per_turn / 360
            return gearing / (2 * self.config.pulses_per_deg)
        return self.habits.deg_per_edge.at(angle_deg) if self.counter else None

    def count_after(self, by_deg: float) -> int:
        return self.count.steps + round(by_deg / self.count.step_deg)

    def rocked(self, by_deg: float) -> None:
        self.rocking_deg = sqrt(0.8 * self.rocking_deg**2 + 0.2 * by_deg**2)

    def look_for_straying(self) -> None:
        """Since its last run. Nothing but its motor turns a self-locking drive so far."""
        idle_edges = self.counter.edges() - self._left_at_edges if self.counter else 0
        if idle_edges * (self.deg_per_edge(self.count.angle_deg) or 0.0) > STRAYED_DEG / 3:
            self.has_strayed = True
            self.distrust_count()
        elif self.left_at_deg is not None and not self.lean_unknown:
            self.strayed_deg = abs(self.count.angle_deg - self.left_at_deg)
            self.has_strayed |= self.strayed_deg > STRAYED_DEG
        self.note_rest()

    def distrust_count(self) -> None:
        if self.seen:
            return
        if self.config.has_reference:
            self.count.reference = "none"
        else:
            self.count.doubt_deg = max(self.count.doubt_deg, STALE_DOUBT_DEG)

    def note_rest(self, angle_stands: bool = True) -> None:
        self.left_at_deg = self.count.angle_deg if angle_stands and not self.lean_unknown else None
        self._left_at_edges = self.counter.edges() if self.counter else 0

    def came_to_rest(self, went_deg: float, strayed: bool, arrived: bool) -> None:
        self.note_rest()
        # Taps arrive also if they get nowhere, and an end switch stops even a welded relay.
        free = self.count.span.holds(self.count.angle_deg)
        free &= self.habits.between_ends().holds(self.count.angle_deg)
        obeyed = arrived and free and went_deg > STRAYED_DEG / 3
        self.has_strayed = strayed or (self.has_strayed and not obeyed)
        self.habits.unreferred_deg += abs(went_deg) * self.counted
        trusted = self.count.known and self.count.doubt_deg < TRUSTED_DEG and not self.homing
        if self.surveying or (trusted and not self.lean_unknown):
            self.habits.has_been_at(self.count.span.clamp(self.count.angle_deg))

    def forget_expired_ends(self, now_s: float) -> None:
        for way in [way for way, expires_s in self.ends_expire_s.items() if now_s > expires_s]:
            self.habits.way(way).end_deg = None
            del self.ends_expire_s[way]
