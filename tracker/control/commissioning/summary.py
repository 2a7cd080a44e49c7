"""A calibration's result in words."""

from collections.abc import Iterable, Iterator
from math import atan2, degrees, hypot

from tracker.api.commands import Result
from tracker.api.trust import NOTABLE_FIELD_UT, NOTABLE_ROCKING_DEG
from tracker.config.schema import AxisConfig, Config
from tracker.mount.axis import UNKNOWN_BACKLASH_DEG, Axis
from tracker.mount.calibration import SweepResult
from tracker.mount.geometry import Span, shortest_turn_deg
from tracker.mount.mechanics import Mechanics
from tracker.wording import compass_point, listed

NOTABLE_ZERO_DEG = 3.0
SEEN_CURRENT_UT = 1.0  # the doubt below which the panel's field counts as measured


def describe_uncertainty(uncertainty_deg: float) -> str:
    return f"Pointing should be within {uncertainty_deg:.2f}° over 95 % of the sky."


def describe_sweep(
    config: Config, result: SweepResult, dropped_sightings: int, drives: Iterable[str] = ()
) -> Result:
    sweep, found = result.sweep, dict(result.findings)
    east_deg, north_deg = sweep.model.lean_east_deg, sweep.model.lean_north_deg
    found["lean_deg"] = hypot(east_deg, north_deg)
    found["lean_azimuth_deg"] = degrees(atan2(east_deg, north_deg)) % 360
    towards = compass_point(found["lean_azimuth_deg"])
    lines = [f"The base leans {found['lean_deg']:.1f}° to the {towards}."]
    for index, name in enumerate(config.axis_names):
        gears = sweep.mechanics[index]
        if not result.measured[index]:
            lines.append(f"The sensor cannot see {name} turn, so it goes by the config.")
        elif config.axes[index].driver != "dc":
            lines += _gearing(name, config.axes[index], gears, found)
            lines += _weight(name, config.limits[index], gears)
        zero_deg = shortest_turn_deg(sweep.sensor.zeros_deg[index])
        if abs(zero_deg) >= NOTABLE_ZERO_DEG and sweep.north_found:
            lines.append(
                f"{name.capitalize()} 0° is really {zero_deg:+.1f}°. Tracking allows for that; "
                "limits and poses go by the axis's own angles."
            )
    lines += drives
    lines += _sensor(result, found)
    lines += _trust(config, result, found)
    lines.append(describe_uncertainty(sweep.uncertainty_deg))
    if dropped_sightings:
        lines.append(f"The {dropped_sightings} earlier sightings no longer apply.")
    lines.append(_next_step(result))
    return {
        "message": "\n".join(lines),
        "uncertainty_deg": round(sweep.uncertainty_deg, 3),
        "north_found": sweep.north_found,
        **{key: round(value, 3) for key, value in found.items()},
    }


def _gearing(name: str, axis: AxisConfig, gears: Mechanics, found: Result) -> Iterator[str]:
    # In the config's own unit, so that the two can be compared.
    steps = abs(gears.steps_per_turn) * axis.steps_per_turn / axis.pulses_per_turn
    found[f"{name}_steps_per_turn"] = steps
    backlash_deg = gears.backlash_deg if not gears.weight or gears.weight.gap_seen else 0.0
    found[f"{name}_backlash_deg"] = backlash_deg
    found[f"{name}_gear_wave_deg"] = gears.wave.amplitude_deg if gears.wave else 0.0
    yield (
        f"{name.capitalize()} backlash {backlash_deg:.1f}°; {steps:.1f} steps a turn "
        f"({steps / axis.steps_per_turn - 1:+.2%} from the config)"
        + ("; it runs reversed, which is allowed for." if gears.steps_per_turn < 0 else ".")
    )
    if wave := gears.wave:
        yield (
            f"Its gears are uneven by ±{wave.amplitude_deg:.2f}°, {wave.cycles_per_turn:.1f} times "
            "a turn, which is allowed for."
        )


def _weight(name: str, span: Span, gears: Mechanics) -> Iterator[str]:
    if not (weight := gears.weight):
        return
    if weight.gap_seen:
        yield (
            f"It is top-heavy: more than {weight.falls_beyond_deg:.0f}° from {name} "
            f"{weight.balance_deg:.0f}° its weight takes up the slack, which is allowed for."
        )
    else:
        yield "Either it has no backlash, or the panel's weight keeps that taken up."
    gap_deg = gears.backlash_deg or UNKNOWN_BACKLASH_DEG
    for limit_deg, reach_deg in zip(span, Axis(span, gears).reach, strict=True):
        if weight.tips_at_limit(limit_deg, gap_deg):
            yield (
                f"Near {limit_deg:g}° a top-heavy panel can fall across its whole gap: leave "
                f"{gap_deg + 1:.0f}° between that limit and a hard stop or a limit switch."
            )
        elif reach_deg != limit_deg:
            yield f"It stops at {reach_deg:.0f}°, or it might fall past its limit."


def _sensor(result: SweepResult, found: Result) -> Iterator[str]:
    sensor = result.sweep.sensor
    iron = ""
    if sensor.has_field:
        iron = (
            f", hard iron {found['hard_iron_ut']:.0f} µT, "
            f"motors' field {found['motor_field_ut']:.0f} µT"
        )
    yield (
        f"The sensor sits {found['sensor_skew_deg']:.1f}° askew; accelerometer offset "
        f"{found['accel_offset_mg']:.0f} mg{iron}."
    )
    if not sensor.has_field:
        return
    found["pole_ut"] = sensor.pole_ut
    if sensor.pole_ut > NOTABLE_FIELD_UT:
        yield f"Steel nearby bends the field by {sensor.pole_ut:.1f} µT as the panel tilts."
    if sensor.current_doubt_ut >= SEEN_CURRENT_UT:
        if any(sensor.current_ut):
            yield (
                "The field of the panel's own current could not be told from the rig's. A sweep "
                "after dark, or with the panel disconnected, gives a sharper compass."
            )
        else:
            yield "There was no sun to show the field of the panel's own current."
        return
    found["current_ut"] = hypot(*sensor.current_ut)
    if found["current_ut"] > NOTABLE_FIELD_UT:
        yield f"The panel's own current adds {found['current_ut']:.1f} µT in today's light."


def _trust(config: Config, result: SweepResult, found: Result) -> Iterator[str]:
    sensor = result.sweep.sensor
    found["gravity_scatter_deg"] = degrees(sensor.gravity_scatter_g)
    line = f"Gravity can be believed to {found['gravity_scatter_deg']:.2f}°"
    if sensor.has_field:
        found["field_scatter_ut"] = sensor.field_scatter_ut
        compass_deg = degrees(sensor.field_scatter_ut / hypot(*sensor.earth_field_ut[:2]))
        line += f", and the compass to {compass_deg:.1f}° ({sensor.field_scatter_ut:.2f} µT)"
    left_out = int(found["poses_left_out"])
    yield line + (f"; stray readings left out: {left_out}." if left_out else ".")
    rocking = dict(zip(config.axis_names, sensor.rocking_deg, strict=True))
    found |= {f"{name}_rocking_deg": angle for name, angle in rocking.items()}
    notable = [f"{name} {a:.2f}°" for name, a in rocking.items() if a > NOTABLE_ROCKING_DEG]
    if notable:
        yield f"Wind or play moved the load about its count (rms): {listed(notable, 'and')}."


def _next_step(result: SweepResult) -> str:
    if result.north_trouble:
        unseen = "If pan is not known, give it with `solar-tracker set-position`. "
        return (
            f"North was not found: {result.north_trouble}. The rest is kept. "
            f"{'' if all(result.measured) else unseen}"
            "Take one sighting (`solar-tracker sight`) to find it."
        )
    if not result.sweep.sensor.has_field:
        return (
            "Gravity cannot see which way the mount faces, so that is taken as stated. "
            "Three sightings (`solar-tracker sight`) will correct it."
        )
    return "Three sightings (`solar-tracker sight`) will improve on that."
