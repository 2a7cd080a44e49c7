"""What has been learnt about one DC drive: its direction, speed, coast and ends.

A `way` is 1 towards higher angles and -1 towards lower ones.
"""

from math import ceil, floor, inf, sqrt

from msgspec import Struct, field

from tracker.mount.geometry import Span

STRETCH_DEG = 10.0  # a lever's ratio is taken as constant over this much
SLOWEST_DPS = 0.2  # assumed until a speed has been measured
USUAL_COAST_S, LONGEST_COAST_S = 0.2, 2.0
COAST_WANDER_S = 0.02  # from one run to the next
END_CLEARANCE_DEG = 0.6
SAME_PLACE_DEG = 2.5
OUTER_SHARE = 0.2  # of the span, from its middle: nothing nearer than this is an end


class Curve(Struct):
    """A positive figure that changes along the travel, and all over with battery and cold."""

    stretches: dict[int, float] = field(default_factory=dict)
    scale: float = 1.0

    def at(self, angle_deg: float) -> float | None:
        if not self.stretches:
            return None
        place = angle_deg / STRETCH_DEG - 0.5
        return self.scale * self.stretches[min(self.stretches, key=lambda n: abs(n - place))]

    def knows(self, angle_deg: float) -> bool:
        return floor(angle_deg / STRETCH_DEG) in self.stretches

    def mean(self, from_deg: float, to_deg: float) -> float | None:
        """Harmonic, as befits a speed."""
        count = ceil(abs(to_deg - from_deg) / STRETCH_DEG * 2) or 1
        figures = [
            self.at(from_deg + (to_deg - from_deg) * (n + 0.5) / count) for n in range(count)
        ]
        return count / sum(1 / figure for figure in figures if figure) if self.stretches else None

    def learn(self, from_deg: float, to_deg: float, figure: float) -> None:
        weight = abs(to_deg - from_deg) / (abs(to_deg - from_deg) + 2.0)
        ratio = figure / (self.mean(from_deg, to_deg) or figure)
        low, high = (floor(deg / STRETCH_DEG) for deg in sorted((from_deg, to_deg)))
        before = {n: self.at((n + 0.5) * STRETCH_DEG) or figure for n in range(low, high + 1)}
        if all(n in self.stretches for n in before):
            self.scale *= ratio ** (weight / 2)
        for n, old in before.items():
            share = 0.8 if n in self.stretches else 1.0
            self.stretches[n] = old * ratio ** (weight * share) / self.scale


class Way(Struct):
    speed_dps: Curve = field(default_factory=Curve)
    coast_s: float = USUAL_COAST_S  # it goes as far after the cut as in this long at full speed
    coast_doubt_s: float = USUAL_COAST_S
    end_deg: float | None = None  # where its own switch stops it
    furthest_deg: float | None = None  # that it has been


class Habits(Struct):
    wiring: str  # the config that this was learnt under
    sense: int = 1  # -1 if the motor runs against the config
    rising: Way = field(default_factory=Way)
    falling: Way = field(default_factory=Way)
    deg_per_edge: Curve = field(default_factory=Curve)
    gyro_agrees: bool = False  # with what was then measured at rest
    unreferred_deg: float = 0.0  # travelled by pulses since they were last referred
    runs: list[tuple[float, float]] = field(default_factory=list)  # recent: unix end, and length

    def way(self, way: int) -> Way:
        return self.rising if way > 0 else self.falling

    def speed_dps(self, from_deg: float, by_deg: float) -> float | None:
        """Going by the other way until this one has been tried."""
        ways = (self.rising, self.falling) if by_deg > 0 else (self.falling, self.rising)
        first, second = (way.speed_dps.mean(from_deg, from_deg + by_deg) for way in ways)
        return first or second

    def mean_dps(self, span: Span) -> float:
        """Over the whole of a span, whichever way is slower."""
        speeds = (way.speed_dps.mean(*span) for way in (self.rising, self.falling))
        return min((speed for speed in speeds if speed), default=SLOWEST_DPS)

    def learn_coast(self, way: int, coast_s: float, doubt_s: float) -> None:
        habit = self.way(way)
        variance = habit.coast_doubt_s**2 + COAST_WANDER_S**2
        gain = variance / (variance + doubt_s**2)
        habit.coast_s = Span(0.0, LONGEST_COAST_S).clamp(
            habit.coast_s + gain * (coast_s - habit.coast_s)
        )
        habit.coast_doubt_s = sqrt(variance * (1 - gain))

    def has_been_at(self, angle_deg: float) -> None:
        for way in (1, -1):
            habit = self.way(way)
            if habit.furthest_deg is None or (angle_deg - habit.furthest_deg) * way > 0:
                habit.furthest_deg = angle_deg

    def may_be_end(self, way: int, angle_deg: float, span: Span, rough: bool) -> bool:
        """An axis that stops short of where it has been before is jammed."""
        habit = self.way(way)
        edge_deg = habit.furthest_deg if habit.end_deg is None else habit.end_deg
        outer = span.limited and (angle_deg - span.middle_deg) * way > OUTER_SHARE * span.width_deg
        short_deg = 0.0 if edge_deg is None else (edge_deg - angle_deg) * way
        # Before the fit, one place can seem far from itself once the other axis has turned.
        return outer and (rough or short_deg < SAME_PLACE_DEG)

    def between_ends(self) -> Span:
        low, high = self.falling.end_deg, self.rising.end_deg
        return Span(
            -inf if low is None else low + END_CLEARANCE_DEG,
            inf if high is None else high - END_CLEARANCE_DEG,
        )

    def forget_places(self) -> None:
        for habit in (self.rising, self.falling):
            habit.end_deg = habit.furthest_deg = None

    def shift_places(self, by_deg: float) -> None:
        for habit in (self.rising, self.falling):
            if habit.end_deg is not None:
                habit.end_deg += by_deg
            if habit.furthest_deg is not None:
                habit.furthest_deg += by_deg

    def went_between(self, low_deg: float, high_deg: float) -> None:
        """The same places, by a better calibration."""
        for habit, angle_deg in ((self.falling, low_deg), (self.rising, high_deg)):
            habit.furthest_deg = angle_deg
            habit.end_deg = None if habit.end_deg is None else angle_deg
