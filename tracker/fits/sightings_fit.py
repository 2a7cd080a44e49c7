"""Refines a pointing model with sightings, trusting it as far as its covariance says."""

from collections.abc import Sequence
from math import hypot
from typing import NamedTuple

import numpy as np
from msgspec.structs import astuple
from scipy.optimize import least_squares

from tracker.fits.uncertainty import (
    FIELDS,
    NUDGE,
    pointing_uncertainty_deg,
    square_root,
    turned_rig,
)
from tracker.fits.unknowns import Array
from tracker.mount.calibration import Sighting, SightingsRequest, SightingsResult
from tracker.mount.pointing import PointingModel

SIGHTING_DEG = 0.13  # a pin's shadow, and half a step
UNJOGGED_DEG = 1.5  # the panel was wherever tracking had left it
# With no sweep: zeros set by eye, either gear ratio, and a base levelled by eye.
UNSWEPT = PointingModel(10.0, 5.0, 0.006, 0.006, 2.5, 2.5, 0.5, 5.0, 0.006)
UNSWEPT_HEADING_DEG = 3.0
# Chi-squared with two degrees of freedom passes this three times in 10,000.
OUTLIER = 16.0
WRONG_HEADING_DEG = 30.0  # if it was taken from magnetic north, say


class Prior(NamedTuple):
    model: PointingModel
    root: Array  # of the covariance
    heading_doubt_deg: float
    sighting_deg: float


class Fit(NamedTuple):
    model: PointingModel
    covariance: Array
    misfit: float


def fit_sightings(request: SightingsRequest) -> SightingsResult:
    prior, sightings, kinematics = _prior(request), request.sightings, request.kinematics
    fit, without_last = _fit(request, prior, sightings), _fit(request, prior, sightings[:-1])
    surprise_deg = 0.0
    if sightings:
        surprise_deg = without_last.model.on(kinematics).miss_deg(
            sightings[-1].pose, sightings[-1].sun
        )
    # Only the sightings that a person has jogged for make the result more sure.
    jogged = [sighting for sighting in sightings if sighting.jogged]
    sure = fit if len(jogged) == len(sightings) else _fit(request, prior, jogged)
    shift = np.subtract(astuple(fit.model), astuple(sure.model))
    # Sightings that disagree more than they should make it less sure, not more.
    doubt = max(1.0, sure.misfit / (len(request.limits) * len(jogged) + 4))
    uncertainty_deg = pointing_uncertainty_deg(
        request,
        sure.model,
        doubt * sure.covariance + np.outer(shift, shift) / 4,
        request.sweep.leftover_deg if request.sweep else 0.0,
    )
    if request.sweep and not jogged:  # it is a sample's quantile, and may come out lower by chance
        uncertainty_deg = max(uncertainty_deg, request.sweep.uncertainty_deg)
    return SightingsResult(
        model=fit.model,
        uncertainty_deg=uncertainty_deg,
        surprise_deg=surprise_deg,
        outlier=bool(fit.misfit - without_last.misfit > OUTLIER),
    )


def _prior(request: SightingsRequest) -> Prior:
    if (sweep := request.sweep) is None:
        return Prior(PointingModel(), np.diag(astuple(UNSWEPT)), UNSWEPT_HEADING_DEG, SIGHTING_DEG)
    covariance = np.pad(sweep.covariance, (0, len(FIELDS) - len(sweep.covariance)))
    # The wind of the sweep is the best guess at the wind of a sighting.
    rocking_deg = max(sweep.sensor.rocking_deg, default=0.0)
    sighting_deg = hypot(SIGHTING_DEG, rocking_deg, sweep.leftover_deg / 3)
    return Prior(sweep.model, square_root(covariance), sweep.heading_doubt_deg, sighting_deg)


def _fit(request: SightingsRequest, prior: Prior, sightings: Sequence[Sighting]) -> Fit:
    """A heading that is plainly wrong counts as one outlier, and then holds nothing back."""
    fit = _fit_within(request, prior, sightings)
    if fit.misfit > OUTLIER and prior.heading_doubt_deg < WRONG_HEADING_DEG:
        free = _fit_within(request, prior._replace(heading_doubt_deg=WRONG_HEADING_DEG), sightings)
        return min(fit, free._replace(misfit=free.misfit + OUTLIER), key=lambda each: each.misfit)
    return fit


def _fit_within(request: SightingsRequest, prior: Prior, sightings: Sequence[Sighting]) -> Fit:
    centre = np.array(astuple(prior.model))
    spreads_deg = [[prior.sighting_deg if seen.jogged else UNJOGGED_DEG] for seen in sightings]

    def model_at(spreads: Array) -> PointingModel:
        model = PointingModel(*(centre + prior.root @ spreads[1:]).tolist())
        return turned_rig(model, float(spreads[0]) * prior.heading_doubt_deg)

    def residuals(spreads: Array) -> Array:
        pointing = model_at(spreads).on(request.kinematics)
        misses = np.degrees([pointing.miss(seen.pose, seen.sun) for seen in sightings])
        return np.concatenate(((misses / spreads_deg).ravel(), spreads))

    fit = least_squares(residuals, np.zeros(len(centre) + 1))
    fields = np.array(astuple(model_at(fit.x)))
    nudged = [astuple(model_at(fit.x + NUDGE * unit)) for unit in np.eye(len(fit.x))]
    root = (nudged - fields).T / NUDGE
    return Fit(model_at(fit.x), root @ np.linalg.inv(fit.jac.T @ fit.jac) @ root.T, 2 * fit.cost)
