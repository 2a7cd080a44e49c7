"""How well each geometry calibrates itself, on rigs with every outdoor effect at full size."""

import random
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import NamedTuple

from tests.support import rigs
from tests.support.rigs import AMSTERDAM, HOUR, SYDNEY, Scenario
from tests.support.truth import model_error_deg
from tracker.api.commands import Jog
from tracker.errors import RefusedError
from tracker.sim.owner import commission, take_sighting
from tracker.sim.world.effects import EFFECTS

SEEDS = range(64001, 64051)
MOUNTS = (
    rigs.slip_ring,
    rigs.geared,
    rigs.turntable,
    rigs.sloped_roll,
    rigs.tilt_roll,
    rigs.roll_tilt,
)
ALL = dict.fromkeys(EFFECTS, 1.0)


class Outcome(NamedTuple):
    sweep_deg: float
    sweep_stated_deg: float
    sighted_deg: float
    sighted_stated_deg: float
    cpu_s: float


def scenario(mount, seed, rig, when, effects, real_drivers=True):
    site = (AMSTERDAM, SYDNEY)[seed % 2]
    date = "2026-05-01" if site is AMSTERDAM else "2026-03-01"
    return Scenario(
        f"{date}T{when}", real_drivers, effects, site=site, mount=mount, rig=rig, seed=seed
    )


def sweep_and_sight(rig, waits_h):
    began_s = time.process_time()
    sweep_stated_deg = commission(rig)["uncertainty_deg"]
    cpu_s = time.process_time() - began_s
    rig.run(120)
    sweep_deg, dice, advice = model_error_deg(rig), random.Random(rig.world.rig.seed), ""
    for wait_h in waits_h:
        rig.run(wait_h * HOUR)
        if "--flip" in advice:
            rig.carry_out(Jog(flip=True))
        result = take_sighting(rig, dice, force=True)
        advice = result["message"]
    sighted_deg = model_error_deg(rig)
    return Outcome(sweep_deg, sweep_stated_deg, sighted_deg, result["uncertainty_deg"], cpu_s)


def measure(mount, seed):
    """None if the tracker refused."""
    rig = scenario(mount, seed, "raw", "10:00", ALL, real_drivers=False)
    try:
        return sweep_and_sight(rig, (0.5, 2.75, 2.75))
    except RefusedError as error:
        print(f"seed {seed}: {error}")
        return None


def columns(outcomes, stage):
    errors = [getattr(outcome, f"{stage}_deg") for outcome in outcomes]
    stated = [getattr(outcome, f"{stage}_stated_deg") for outcome in outcomes]
    covered = sum(error <= bound for error, bound in zip(errors, stated, strict=True))
    return f"{median(errors):7.2f}°{max(errors):7.2f}°{median(stated):7.2f}°{covered:8}"


def main(seeds=SEEDS, workers=None):
    print(f"\n95th-percentile error of {len(seeds)} rigs: after a sweep | after three sightings")
    heads = f"{'median':>8}{'worst':>8}{'stated':>8}{'covered':>8}"
    print(f"{'mount':12}{heads} |{heads}  CPU for a simulated sweep and its fit")
    with ProcessPoolExecutor(workers) as pool:
        for mount in MOUNTS:
            done = pool.map(measure, [mount] * len(seeds), seeds)
            outcomes = [outcome for outcome in done if outcome]
            line = f"{mount.__name__:12}"
            line += f"{columns(outcomes, 'sweep')} |{columns(outcomes, 'sighted')}"
            print(f"{line}  {median(outcome.cpu_s for outcome in outcomes):.2f} s", flush=True)
