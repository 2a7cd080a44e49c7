"""The step count of one axis, and the angle that it stands for."""

from math import copysign
from typing import Literal

from tracker.mount.geometry import Span
from tracker.mount.mechanics import Mechanics

Reference = Literal["none", "sensor", "person", "home"]
UNKNOWN_BACKLASH_DEG = 6.0  # what a cheap gearbox may have, until it has been measured
PAST_DEG, FIRM_DEG = 0.3, 1.5


class Axis:
    """Turns angles into absolute step targets, so that rounding never accumulates.

    Backlash is a gap between motor and load: the load follows only once the motor has crossed it.
    """

    def __init__(self, span: Span, mechanics: Mechanics) -> None:
        self.span = span
        self.steps = 0
        self.reference: Reference = "none"  # what the angle was last learnt from
        self.doubt_deg = 0.0  # how wrong it may be; moves keep this far from the limits
        # After a slip the load is anywhere in its backlash, until it has been driven across it.
        self.unsure_travel_deg: float | None = None
        self.disputed_deg = 0.0  # how far above its own angle a sweep has found it to be
        self._firm = Span()  # where the load has not been seen to fall past a limit
        self._load_steps = 0.0
        self._zero_deg = 0.0
        self.mechanics = mechanics

    @property
    def step_deg(self) -> float:
        """Negative if the motor runs backwards."""
        return 360 / self.mechanics.steps_per_turn

    @property
    def backlash_deg(self) -> float:
        return self.mechanics.backlash_deg

    @property
    def known(self) -> bool:
        return self.reference != "none"

    @property
    def slack_known(self) -> bool:
        return self.unsure_travel_deg is None

    @property
    def angle_deg(self) -> float:
        return self._angle_of(self._load_steps)

    @property
    def motor_deg(self) -> float:
        """The angle by the count alone: in the middle of the gap, and with even gears."""
        return self._zero_deg + self.steps * self.step_deg

    @property
    def slack_side(self) -> float:
        """+1 after a move to higher angles, -1 after one to lower, and between inside the gap."""
        if not self.backlash_deg:
            return 0.0
        return (self.steps - self._load_steps) * self.step_deg / (self.backlash_deg / 2)

    @property
    def play_deg(self) -> float:
        """How far a top-heavy load may have fallen from where the count has it."""
        weight, angle_deg = self.mechanics.weight, self.angle_deg
        if not weight or not weight.may_fall(angle_deg) or weight.falls(angle_deg):
            return 0.0
        if weight.tips(angle_deg) or not self.backlash_deg:
            # A gap that the weight always keeps taken up cannot be measured.
            return self.backlash_deg or UNKNOWN_BACKLASH_DEG
        return max(1 + weight.away(angle_deg) * self.slack_side, 0.0) * self.backlash_deg / 2

    @property
    def reach(self) -> Span:
        """The limits, less any stretch that is in dispute, or where the load might fall past."""
        agreed = Span(*(self.span.clamp(limit_deg - self.disputed_deg) for limit_deg in self.span))
        ends_deg = map(self._firm.clamp, map(self._furthest_deg, self.span, (-1.0, 1.0)))
        return Span(*map(agreed.clamp, ends_deg))

    def fell_to(self, angle_deg: float) -> None:
        """Across its gap. Past a limit, where no sweep could see that, it must not do so again."""
        if angle_deg < self.span.min_deg:
            self._firm = self._firm._replace(min_deg=self.angle_deg + FIRM_DEG)
        elif angle_deg > self.span.max_deg:
            self._firm = self._firm._replace(max_deg=self.angle_deg - FIRM_DEG)

    def set_angle(self, angle_deg: float, slack_side: float = 0.0) -> None:
        weight = self.mechanics.weight
        if weight and weight.falls(angle_deg):
            slack_side = -weight.away(angle_deg)
        self._place(angle_deg, slack_side)

    def set_mechanics(self, mechanics: Mechanics) -> None:
        angle_deg, slack_side = self.angle_deg, self.slack_side
        self.mechanics, self._firm = mechanics, Span()
        self._place(angle_deg, slack_side)
        self.moved_to(self.steps)  # a load that is now known to be top-heavy has fallen

    def angle_at(self, steps: int) -> float:
        """Where the load would be after a move straight to this count."""
        return self._angle_of(self._load_at(steps))

    def steps_for(self, angle_deg: float) -> int:
        """The count to go to next. If that is a detour, ask again once there."""
        if (detour := self.detour_for(angle_deg)) is not None:
            return detour
        load_steps = self._load_for(angle_deg)
        travel = load_steps - self._load_steps
        if abs(travel) <= 0.5:
            return self.steps
        side = self._lifting_side(angle_deg) or copysign(1, travel * self.step_deg)
        steps = round(load_steps + side * self._half_gap_steps)
        # The nearest step may lie just beyond a limit.
        overshoot_deg = self.angle_at(steps) - self.span.clamp(self.angle_at(steps))
        if self.span.holds(angle_deg) and abs(overshoot_deg) > 1e-9:
            steps -= int(copysign(1, overshoot_deg / self.step_deg))
        return steps

    def detour_for(self, angle_deg: float) -> int | None:
        """Where a load may or may not fall, it is lowered past its place and then lifted to it.

        Lifted, it lies against the same side of the gap whether weight or friction has won.
        """
        weight, side = self.mechanics.weight, self._lifting_side(angle_deg)
        if not weight or not side or abs(angle_deg - self.angle_deg) <= abs(self.step_deg) / 2:
            return None
        load_steps = self._load_for(angle_deg)
        if abs(self._load_at(round(load_steps + side * self._half_gap_steps)) - load_steps) <= 1:
            return None
        past_deg = weight.letting_go_deg(angle_deg) - side * self._past_deg
        # If it falls on the way, it must still be inside the limits.
        fallen_deg = self.span.inset(abs(self.step_deg)).clamp(past_deg - side * self.backlash_deg)
        return round(self._load_for(fallen_deg) + side * self._half_gap_steps)

    def moved_to(self, steps: int) -> None:
        self._load_steps = self._load_at(steps)
        self.steps = steps

    @property
    def _half_gap_steps(self) -> float:
        """Towards higher angles."""
        return self.backlash_deg / 2 / self.step_deg

    def _place(self, angle_deg: float, slack_side: float) -> None:
        wave = self.mechanics.wave
        self._load_steps = self.steps - slack_side * self._half_gap_steps
        even_deg = wave.even_deg(angle_deg) if wave else angle_deg
        self._zero_deg = even_deg - self._load_steps * self.step_deg

    def _lifting_side(self, angle_deg: float) -> float:
        """The slack's side when the load is held up at this angle, or 0 if that does not matter."""
        weight = self.mechanics.weight
        if not weight or not weight.may_fall(angle_deg):
            return 0.0
        away = weight.away(angle_deg)
        # Flat may be a limit, and a little past the balance: there is no room to lift from there.
        return 0.0 if weight.tips_at_limit(self.span[away > 0], self.backlash_deg) else -away

    def _furthest_deg(self, limit_deg: float, away: float) -> float:
        weight = self.mechanics.weight
        if not weight or self._lifting_side(limit_deg) != -away:
            return limit_deg
        room_deg = abs(limit_deg - weight.balance_deg) - self.backlash_deg - 2 * self._past_deg
        if room_deg > weight.falls_beyond_deg:
            return limit_deg
        return weight.balance_deg + away * max(room_deg, weight.holds_within_deg)

    @property
    def _past_deg(self) -> float:
        return PAST_DEG + abs(self.step_deg)

    def _angle_of(self, load_steps: float) -> float:
        even_deg, wave = self._zero_deg + load_steps * self.step_deg, self.mechanics.wave
        return even_deg + wave.lead_deg(even_deg) if wave else even_deg

    def _load_for(self, angle_deg: float) -> float:
        wave = self.mechanics.wave
        return ((wave.even_deg(angle_deg) if wave else angle_deg) - self._zero_deg) / self.step_deg

    def _load_at(self, steps: int) -> float:
        half_gap, weight = abs(self._half_gap_steps), self.mechanics.weight
        load_steps = min(max(self._load_steps, steps - half_gap), steps + half_gap)
        if weight and weight.falls(angle_deg := self._angle_of(load_steps)):
            return steps + weight.away(angle_deg) * self._half_gap_steps
        return load_steps
