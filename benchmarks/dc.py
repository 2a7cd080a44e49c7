"""DC actuators and slew drives on random rigs, beside the usual hobby loop."""

import argparse
import random
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.geometries import best_facing
from benchmarks.hobby_loop import HobbyLoop
from benchmarks.tracking import beam
from tests.support import dc_rigs
from tests.support.dc_rigs import RunLog
from tests.support.rigs import AMSTERDAM, DAY, HOUR, MINUTE, SYDNEY, Scenario
from tests.support.truth import model_error_deg
from tracker.api.commands import DropSighting
from tracker.config.schema import SiteConfig
from tracker.errors import RefusedError
from tracker.mount.geometry import Span, clamped
from tracker.sim.owner import commission, take_sighting
from tracker.sim.report.recording import Recorder
from tracker.sim.world.space import inner

MOUNTS = {
    "roll": dc_rigs.single_axis,
    "tilt-roll": dc_rigs.tip_tilt,
    "roll-tilt": dc_rigs.level_shaft,
    "pan-tilt": dc_rigs.slew_drives,
}
SITES = (AMSTERDAM, SYDNEY, SiteConfig(36.1, -79.9, "Greensboro", "America/New_York"))
SENSORS = ("lsm6ds", "mpu6050")
MENDING_S = 5 * MINUTE  # a reversal this soon after a move is taken to mend it
REACH_MARGIN_DEG, SIGHTING_HEIGHT, SIGHTING_DAY_S = 6.0, 0.2, 4 * HOUR
SEASON_S = 91 * DAY
FIRST_SEED = 63001


class Day(NamedTuple):
    light: float
    starts: int  # of the busier axis
    moves: int
    reversals: int


class Outcome(NamedTuple):
    ours: Day
    hobby: Day
    minutes: float
    promised_minutes: float
    sweep_deg: float
    sighted_deg: float | None
    seasons_deg: float | None
    faults: int


def watch_a_day(scenario, run):
    """From midnight to midnight."""
    world, samples = scenario.world, []
    Recorder(scenario, samples.append, period_s=431.0)
    logs = [RunLog(axis, world.clock) for axis in world.axes]
    run(DAY)
    starts = [len(log.runs) for log in logs]
    reversals = sum(log.reversals_within(MENDING_S) for log in logs)
    lit = [sample for sample in samples if sample.sun[2] > 0]
    # No tracker gets past an end switch, so that is a limit too.
    spans = [Span(*map(axis.motor.ends.clamp, axis.limits)) for axis in world.axes]
    best = best_facing(world, [sample.sun for sample in lit], spans)
    # Nor does it earn anything by straying past one.
    normals = (world.body.normal(*clamped(sample.pose, spans)) for sample in lit)
    caught = sum(beam(s.sun) * max(inner(n, s.sun), 0) for s, n in zip(lit, normals, strict=True))
    perfect = sum(beam(s.sun) * facing for s, facing in zip(lit, best, strict=True))
    return Day(caught / perfect, max(starts), sum(starts), reversals)


def sighting_times_s(world):
    """The first, middle and last quarter of an hour of the coming day with the sun in reach."""
    times = [world.unix_s() + n * 15 * MINUTE for n in range(96)]
    fit = [
        unix_s
        for unix_s in times
        if world.towards_sun(unix_s)[2] > SIGHTING_HEIGHT
        and world.sun_in_reach(REACH_MARGIN_DEG, unix_s)
    ]
    long_enough = fit and fit[-1] - fit[0] >= SIGHTING_DAY_S
    return [fit[0], fit[len(fit) // 2], fit[-1]] if long_enough else []


def sighted_error_deg(scenario, dice, gap_s=0.0):
    """After three sightings and no others: on one day, or this far apart."""
    world = scenario.world
    for sighting in scenario.controller.parts.calibrations.current.sightings:
        scenario.carry_out(DropSighting(sighting.number))
    times = []
    for number in range(3):
        wait_s = gap_s if number else 0.0
        while wait_s or not times:
            if wait_s:
                scenario.shut_down()
                world.clock.sleep(wait_s)
            times = sighting_times_s(world)
            wait_s = 0.0 if times else 7 * DAY  # until the sun comes inside the limits
        scenario.run(times[number] - world.unix_s())
        try:
            take_sighting(scenario, dice, force=True)
        except RefusedError:
            return None
    return model_error_deg(scenario)


def measure(mount, seed):
    dice = random.Random(seed)
    day = date(2026, 1, 1) + timedelta(days=dice.randrange(365))
    site, sensor = dice.choice(SITES), {"type": dice.choice(SENSORS)}
    build = partial(
        Scenario, f"{day}T15:00", False, site=site, mount=mount, seed=seed, sensor=sensor
    )
    hobby = build()
    loop = HobbyLoop(hobby.world)
    loop.run(9 * HOUR)
    hobby_day = watch_a_day(hobby, loop.run)

    rig = build()
    commission(rig)
    minutes = rig.world.clock.monotonic_s() / MINUTE
    (promise,) = rig.said("minutes to go")
    rig.run(MINUTE)
    sweep_deg = model_error_deg(rig)
    rig.run(9 * HOUR - MINUTE - minutes * MINUTE)
    our_day = watch_a_day(rig, rig.run)
    sighted_deg = sighted_error_deg(rig, dice)
    # One day's sun cannot tell a single shaft's heading from the sensor's skew on it.
    seasons_deg = sighted_error_deg(rig, dice, SEASON_S) if len(rig.world.axes) == 1 else None
    faults = sum(event.kind == "fault" for event in rig.events)
    promised_minutes = float(promise.message.split()[-4])
    errors_deg = (sweep_deg, sighted_deg, seasons_deg)
    return Outcome(our_day, hobby_day, minutes, promised_minutes, *errors_deg, faults)


def report(name, outcomes):
    print(f"\n{name}, {len(outcomes)} rigs")
    print("                light: median    worst   starts: median  most  over 30   reversals")
    for label, days in (
        ("hobby loop", [outcome.hobby for outcome in outcomes]),
        ("solar-tracker", [outcome.ours for outcome in outcomes]),
    ):
        lights, starts = [day.light for day in days], [day.starts for day in days]
        reversals = sum(day.reversals for day in days) / sum(day.moves for day in days)
        print(
            f"{label:20}{median(lights):9.2%}{min(lights):9.2%}{median(starts):17.0f}"
            f"{max(starts):6}{sum(count > 30 for count in starts):9}{reversals:12.1%}"
        )
    for label, field in (
        ("after the sweep", "sweep_deg"),
        ("with three sightings on one day", "sighted_deg"),
        ("with three sightings a season apart", "seasons_deg"),
    ):
        if errors := [deg for o in outcomes if (deg := getattr(o, field)) is not None]:
            print(f"p95 {label}, of {len(errors)}: {median(errors):.2f}°, worst {max(errors):.2f}°")
    minutes = [outcome.minutes for outcome in outcomes]
    late = max(outcome.minutes - outcome.promised_minutes for outcome in outcomes)
    print(
        f"calibrate: median {median(minutes):.0f} min, longest {max(minutes):.0f}, at most "
        f"{late:.0f} more than it said; faults: {sum(outcome.faults for outcome in outcomes)}",
        flush=True,
    )


def main(rigs=50, first_seed=FIRST_SEED, workers=None, geometries=tuple(MOUNTS)):
    for name in geometries:
        first = first_seed + rigs * list(MOUNTS).index(name)
        with ProcessPoolExecutor(workers) as pool:
            report(name, list(pool.map(partial(measure, MOUNTS[name]), range(first, first + rigs))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rigs", type=int, default=50)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--geometries", nargs="+", choices=MOUNTS, default=MOUNTS)
    main(**vars(parser.parse_args()))
