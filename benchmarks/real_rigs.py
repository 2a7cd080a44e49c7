"""Pointing, false faults and real ones, on rigs with steel, wind, current, weight and a bad bus.

`python -m benchmarks.real_rigs FIRST_SEED RIGS` runs it on other seeds.
"""

import random
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from datetime import date, timedelta
from itertools import product
from math import inf
from statistics import median, quantiles

from tests.support.rigs import DAY, HOUR, MINUTE, Scenario, geared, half_turn, slip_ring
from tests.support.truth import count_errors_deg, displace
from tracker.api.commands import Resume
from tracker.config.schema import SiteConfig
from tracker.errors import RefusedError
from tracker.sim.owner import take_sighting
from tracker.sim.report.recording import Recorder
from tracker.sim.world.effects import EFFECTS

FIRST_SEED, RIGS, DAYS = 65001, 50, 3
ALL = dict.fromkeys(EFFECTS, 1.0)
ROWS = {"none": {}, **{name: {name: 1.0} for name in EFFECTS}, "all": ALL, "all, sighted": ALL}
PUSHES_DEG = (10, 5, 3, 2)
WITHIN_S = {"pan": 30 * MINUTE, "tilt": 10 * MINUTE}
MENDED_DEG = 1.5
GIVE_UP_S = 3 * HOUR


def swept_rig(seed, effects):
    """Swept at ten in the morning. The seed gives the same rig whatever the effects."""
    dice = random.Random(seed)
    site = SiteConfig(round(dice.uniform(-45, 50), 2), round(dice.uniform(-130, 150), 2), "Bench")
    day = date(2026, 1, 1) + timedelta(days=dice.randrange(365))
    # The geared mount cannot face a low winter sun, and there would be nothing to judge.
    mount = dice.choice((slip_ring, half_turn, geared)[: 3 if abs(site.latitude) < 40 else 2])
    when = f"{day}T{round(10 - site.longitude / 15) % 24:02}:00"
    scenario = Scenario(when, False, effects, site=site, mount=mount, rig="raw", seed=seed)
    scenario.world.system_clock.synchronise()
    return scenario.commissioned(), dice


def raised(scenario):
    return [event.code for event in scenario.events if event.kind == "fault"]


def wait_for_sun(scenario):
    while scenario.world.sun().elevation_deg < 10:
        scenario.run(15 * MINUTE)


def sight_when_possible(scenario, dice):
    """For hours on end the sun may be beyond the limits."""
    for _ in range(24):
        wait_for_sun(scenario)
        with suppress(RefusedError):
            return take_sighting(scenario, dice, force=True)
        scenario.carry_out(Resume())
        scenario.run(HOUR)
    raise RefusedError("no sighting could be taken")


def pointing(row, seed):
    """The true p95 and the faults, all of them false."""
    try:
        scenario, dice = swept_rig(seed, ROWS[row])
        for _ in range(3 if row.endswith("sighted") else 0):
            sight_when_possible(scenario, dice)
            scenario.run(2.5 * HOUR)
    except RefusedError as error:
        return inf, [f"refused: {error}"]
    errors_deg = []
    Recorder(scenario, lambda sample: errors_deg.append(sample.error_deg), period_s=97.0)
    scenario.run(DAYS * DAY)
    return quantiles((e for e in errors_deg if e is not None), n=20)[-1], raised(scenario)


def push(scenario, dice, name, size_deg):
    """How soon a fault was raised, and how soon the count was right again."""
    world, index = scenario.world, scenario.config.axis_names.index(name)
    scenario.run(dice.uniform(0.2, 3) * HOUR)
    wait_for_sun(scenario)
    scenario.events.clear()
    axis, before_deg, began_s = world.axes[index], count_errors_deg(scenario)[index], world.unix_s()
    ways = [way for way in (-1, 1) if axis.limits.holds(axis.angle_deg + way * size_deg)]
    displace(axis, dice.choice(ways) * size_deg)
    reported_s = mended_s = inf
    while (since_s := world.unix_s() - began_s) < GIVE_UP_S and mended_s == inf:
        if "position-slipped" in raised(scenario):
            reported_s = min(reported_s, since_s)
        if abs(count_errors_deg(scenario)[index] - before_deg) < min(MENDED_DEG, size_deg / 2):
            mended_s = since_s
        scenario.run(20.0)
    scenario.run(HOUR)
    return reported_s, mended_s


def jam(scenario, dice, name):
    """How soon it was reported, and how far past a limit the axis then went once freed."""
    world, axis = scenario.world, scenario.world.axis(name)
    wait_for_sun(scenario)
    axis.jammed, axis.overshoot_deg, began_s = True, 0.0, world.unix_s()
    seen = scenario.run_until(lambda: f"{name}-stalled" in scenario.faults, DAY)
    axis.jammed, took_s = False, world.unix_s() - began_s
    scenario.run(DAY / 2)
    return (took_s if seen else inf), axis.overshoot_deg, axis.stop_hits


def real_faults(seed):
    """One after the other on one rig, beginning on the day of its sweep."""
    scenario, dice = swept_rig(seed, ALL)
    names = dice.sample(list(WITHIN_S), 2)
    pushes = {(n, size): push(scenario, dice, n, size) for size, n in product(PUSHES_DEG, names)}
    return pushes, {name: jam(scenario, dice, name) for name in names}


def print_pointing(pool, seeds):
    print("effect, at full size   median p95  over none   worst  rigs with no false fault")
    for row in ROWS:
        results = dict(zip(seeds, pool.map(pointing, [row] * len(seeds), seeds), strict=True))
        errors_deg = [error_deg for error_deg, _ in results.values()]
        if row == "none":
            none_deg = median(errors_deg)
        cried = {seed: sorted(set(codes)) for seed, (_, codes) in results.items() if codes}
        print(
            f"{row:22}{median(errors_deg):10.2f}°{median(errors_deg) - none_deg:+10.2f}°"
            f"{max(errors_deg):7.2f}°{len(seeds) - len(cried):6} {cried or ''}",
            flush=True,
        )


def print_real_faults(pool, seeds):
    pushes, jams = zip(*pool.map(real_faults, seeds), strict=True)

    def minutes(times_s):
        return f"{median(times_s) / MINUTE:7.0f}{max(times_s) / MINUTE:7.0f}"

    print("\nall effects on; minutes   reported: in time, median, worst   mended: the same")
    for name, size_deg in product(WITHIN_S, PUSHES_DEG):
        line = f"{name} pushed by {size_deg}°".ljust(34)
        for times_s in zip(*(rig[name, size_deg] for rig in pushes), strict=True):
            line += f"{sum(time_s <= WITHIN_S[name] for time_s in times_s):8}{minutes(times_s)}   "
        print(line)
    for name in WITHIN_S:
        times_s, overshoots_deg, stop_hits = zip(*(rig[name] for rig in jams), strict=True)
        print(
            f"{name} jammed: reported on {sum(time_s < inf for time_s in times_s)} rigs, after"
            f"{minutes(times_s)}; at most {max(overshoots_deg):.1f}° past a limit, "
            f"{sum(stop_hits)} hard stops"
        )


def main(first_seed=FIRST_SEED, rigs=RIGS):
    seeds = range(first_seed, first_seed + rigs)
    print(f"{rigs} rigs from seed {first_seed}: a sweep, then {DAYS} days")
    with ProcessPoolExecutor() as pool:
        print_pointing(pool, seeds)
        print_real_faults(pool, seeds)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
