"""The light that each geometry catches, against the best that the same rig could do."""

from collections import Counter
from itertools import product

import numpy as np

from benchmarks.tracking import DATES, beam
from tests.support.rigs import DAY, GEOMETRIES, SITES, Scenario, level_roll
from tracker.sim.report.recording import Recorder

FIRST_SEED = 61001
MOUNTS = {**GEOMETRIES, "roll, level": level_roll}


def best_facing(world, suns, limits):
    """The cosine to each sun from the rig's best pose, by a search of ever finer grids."""
    spans = [span if span.limited else (0.0, 360.0) for span in limits]
    grid = np.array([*product(*(np.linspace(*span, 37) for span in spans))])
    normals = np.array([world.body.normal(*pose) for pose in grid])
    lows, highs = np.array(limits).T
    moves = np.array([*product((-1, 0, 1), repeat=len(spans))])
    for sun in suns:
        pose = grid[np.argmax(normals @ sun)]
        for step_deg in 4 / 2 ** np.arange(6):
            poses = np.clip(pose + step_deg * moves, lows, highs)
            facings = np.array([world.body.normal(*near) for near in poses.tolist()]) @ sun
            pose = poses[np.argmax(facings)]
        yield max(facings.max(), 0.0)


def one_day(mount, site, date, seed):
    # From midnight, on a rig that has been running for a day.
    scenario = Scenario(date, False, site=site, mount=mount, seed=seed).commissioned()
    scenario.run(DAY)
    samples, moves = [], scenario.status().moves
    Recorder(scenario, samples.append, period_s=29.0)
    scenario.run(DAY)
    lit = [sample for sample in samples if sample.sun[2] > 0]
    if not lit:
        return Counter()
    # The best is smooth, and dear to search for; what is caught needs samples within a move.
    some = [*lit[::4], lit[-1]]
    facings = best_facing(scenario.world, [sample.sun for sample in some], scenario.config.limits)
    best = np.interp([s.unix_s for s in lit], [s.unix_s for s in some], [*facings])
    return Counter(
        caught=sum(beam(s.sun) * max(np.dot(s.normal, s.sun), 0.0) for s in lit),
        perfect=sum(beam(s.sun) * facing for s, facing in zip(lit, best, strict=True)),
        moves=scenario.status().moves - moves,
    )


def main():
    days = [*product(SITES, DATES)]
    print(f"{len(days)} rigs of each, from seed {FIRST_SEED}")
    print("                light  worst day  moves/day")
    for name, mount in MOUNTS.items():
        totals = [one_day(mount, *day, seed) for seed, day in enumerate(days, FIRST_SEED)]
        total = sum(totals, Counter())
        worst = min(day["caught"] / day["perfect"] for day in totals if day["perfect"])
        print(
            f"{name:12}{total['caught'] / total['perfect']:9.3%}{worst:11.3%}"
            f"{total['moves'] / len(days):11.0f}",
            flush=True,
        )
