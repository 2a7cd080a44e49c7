"""Choices that no slope leads to: the frequency of uneven gears, and where weight beats friction.

Each candidate is weighed by its evidence: how likely it makes the readings, whatever the values
of its unknowns and however much the wind rocked the load.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from tracker.fits.axis_model import AxisModel
from tracker.fits.unknowns import Array, Linearised

ROCKINGS_DEG = np.geomspace(0.02, 2.0, 10)
CYCLES_PER_TURN = np.arange(1.5, 8.0, 0.025)
USUAL_CYCLES, CYCLES_LOG_SPREAD = 3.0, 0.4
HANDOVERS_DEG = np.arange(0.0, 90.0, 1.0)
BALANCES_DEG = np.arange(-21.0, 22.0, 1.5)  # from flat
# Each of these odds is a natural logarithm.
BALANCE_ODDS = -3 * np.log1p((BALANCES_DEG / 4) ** 2)
WAVE_ODDS, WEIGHT_ODDS = -1.0, -3.0
PLAUSIBLE_ODDS = -6.0  # against the best


class WaveChoice(NamedTuple):
    cycles_per_turn: float  # zero for even gears
    doubt_per_turn: float


class Handover(NamedTuple):
    """Weight beats friction somewhere between these two distances from the balance."""

    balance_deg: float  # a true angle
    nearest_deg: float
    furthest_deg: float
    balance_doubt_deg: float = 0.0


class Witness:
    """What the readings say of one axis's angles, with every other unknown left free."""

    def __init__(self, axis: AxisModel, by_angles: Array, others: Linearised) -> None:
        self._axis = axis
        shared = others.slopes.T @ by_angles
        unexplained = by_angles - others.slopes @ (others.covariance @ shared)
        precisions, self._modes = np.linalg.eigh(by_angles.T @ unexplained)
        precisions = np.maximum(precisions, 1e-4)
        pulls = self._modes.T @ (unexplained.T @ others.errors)
        beyond_nominal_deg = axis.angles_deg - axis.nominal_deg - axis.guess_deg
        self._seen_deg = pulls / precisions + self._modes.T @ beyond_nominal_deg
        self._weights = 1 / (1 / precisions + ROCKINGS_DEG[:, None] ** 2)

    def choose_wave(self) -> WaveChoice:
        axis = self._axis
        waves = axis.wave_designs(CYCLES_PER_TURN) * axis.wave.spreads
        gap = -axis.sides[None, :, None] / 2 * axis.backlash.widths
        priors = -((np.log(CYCLES_PER_TURN / USUAL_CYCLES) / CYCLES_LOG_SPREAD) ** 2) / 2
        odds = self._evidence(gap, waves) - self._evidence(gap) + priors - logsumexp(priors)
        if logsumexp(odds) + WAVE_ODDS < 0:
            return WaveChoice(0.0, 0.0)
        best, shares = CYCLES_PER_TURN[odds.argmax()], np.exp(odds - logsumexp(odds))
        variance = shares @ (CYCLES_PER_TURN - best) ** 2 + np.diff(CYCLES_PER_TURN)[0] ** 2 / 12
        return WaveChoice(float(best), float(variance**0.5))

    def choose_weight(self, flat_deg: float) -> tuple[Handover | None, Array]:
        """Also the side of the gap on which the load lay in each observation."""
        axis = self._axis
        held_deg = axis.even_deg + (axis.sides - axis.arrivals) * axis.backlash_deg / 2
        away_deg = held_deg - (flat_deg + BALANCES_DEG)[:, None, None]
        fallen = (np.abs(away_deg) > HANDOVERS_DEG[:, None]) & (axis.arrivals != 0)
        sides = np.where(fallen, -np.sign(away_deg), axis.arrivals)
        patterns, which = np.unique(sides.reshape(-1, len(held_deg)), axis=0, return_inverse=True)
        gaps = -np.vstack((patterns, axis.arrivals))[:, :, None] / 2 * axis.backlash.widths
        wave = axis.count_designs().get(axis.wave)
        evidence = self._evidence(gaps, *([] if wave is None else [wave[None] * axis.wave.widths]))
        odds = (evidence[which] - evidence[-1]).reshape(sides.shape[:2])
        odds += BALANCE_ODDS[:, None]
        # With every load on one side, a gap cannot be told from none.
        odds[(sides.max(axis=2) <= 0) | (sides.min(axis=2) >= 0)] = -np.inf
        balance, handover = np.unravel_index(odds.argmax(), odds.shape)
        if odds.max() + WEIGHT_ODDS < 0:
            return None, axis.arrivals
        return _bracket(axis, flat_deg, odds), sides[balance, handover]

    def _evidence(self, *candidates: Array) -> Array:
        """Each argument has a design for every candidate, or one for all, in units of its prior."""
        axis = self._axis
        usual = {**axis.count_designs(), axis.loose: axis.loose_design}
        parts = [usual[group][None] * group.widths for group in (axis.zero, axis.gain, axis.loose)]
        parts += candidates
        count = max(map(len, parts))
        stacked = np.concatenate([np.broadcast_to(p, (count, *p.shape[1:])) for p in parts], axis=2)
        designs = self._modes.T @ stacked
        weighted = designs.swapaxes(1, 2) * self._weights[:, None, None, :]
        precisions = weighted @ designs + np.eye(designs.shape[2])
        pulls = (weighted @ self._seen_deg)[..., None]
        explained = (pulls * np.linalg.solve(precisions, pulls)).sum(axis=(2, 3))
        alone = np.log(self._weights).sum(axis=1) - self._weights @ self._seen_deg**2
        doubled = alone[:, None] + explained - np.linalg.slogdet(precisions)[1]
        return np.asarray(logsumexp(doubled / 2, axis=0))


def _bracket(axis: AxisModel, flat_deg: float, odds: Array) -> Handover:
    """Wide enough for every plausible pair of a balance and a handover."""
    balances, handovers = np.nonzero(odds > odds.max() + PLAUSIBLE_ODDS)
    shares = np.exp(odds[balances, handovers] - odds.max())
    best_deg = float(BALANCES_DEG[balances[shares.argmax()]])
    shifts_deg = BALANCES_DEG[balances] - best_deg
    # Below the balance and above it, as far as the limits let the axis go.
    ends_deg = HANDOVERS_DEG[handovers] + np.outer((-1, 1), shifts_deg)
    reaches_deg = (np.add(axis.swept.span, axis.zero_deg) - flat_deg - best_deg) * (-1, 1)
    reached = ends_deg[ends_deg < reaches_deg[:, None]]
    # The true pair lies between those that were tried.
    between_deg = (np.diff(BALANCES_DEG)[0] + np.diff(HANDOVERS_DEG)[0]) / 2
    return Handover(
        flat_deg + best_deg,
        nearest_deg=float(max(reached.min(initial=ends_deg.max()) - between_deg, 0.0)),
        furthest_deg=float(np.minimum(ends_deg.max(axis=1) + between_deg, reaches_deg).max()),
        balance_doubt_deg=float(np.average(shifts_deg**2, weights=shares) ** 0.5),
    )
