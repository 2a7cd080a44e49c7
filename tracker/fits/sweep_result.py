"""From a solved sweep to the models that the tracker keeps."""

from math import hypot

import numpy as np
from msgspec.structs import replace

from tracker.fits.axis_model import AxisModel
from tracker.fits.field_extras import pole_basis
from tracker.fits.found_mechanics import found_mechanics
from tracker.fits.north import North, pole_ut
from tracker.fits.sweep_doubt import pointing_doubt
from tracker.fits.sweep_model import SweepModel
from tracker.fits.sweep_solver import SweepSolver
from tracker.fits.uncertainty import pointing_uncertainty_deg, turned_rig, with_heading_doubt
from tracker.fits.unknowns import Array
from tracker.mount.calibration import Sweep, SweepResult
from tracker.mount.geometry import Matrix, Pose, Vector
from tracker.mount.mechanics import Mechanics
from tracker.mount.pointing import PointingModel
from tracker.mount.sensor_model import PoleField, SensorModel

LEAST_POLE_UT = 0.1
POLE_SPACING_DEG, POLE_BEYOND_DEG = 2.0, 10.0
DIMMEST_LIGHT = 0.3  # of a clear sky's; in less, the clouds are hardly seen


def describe(solver: SweepSolver, north: North) -> SweepResult:
    model = solver.model
    kinematics, axes = model.request.kinematics, model.axes
    zeros_deg = tuple(axis.zero_deg for axis in axes)
    east_deg, north_deg = model.lean.values.tolist()
    zeros = {f"{n}_zero_deg": a for n, a in zip(kinematics.axis_names, zeros_deg, strict=True)}
    pointing = PointingModel(lean_east_deg=east_deg, lean_north_deg=north_deg, **zeros)
    pointing = turned_rig(pointing, north.turn_deg)
    covariance, leftover_deg = pointing_doubt(solver, pointing)
    sweep = Sweep(
        mechanics=tuple(found_mechanics(solver, index) for index in range(len(axes))),
        sensor=_sensor_model(solver, zeros_deg),
        model=pointing,
        covariance=covariance.tolist(),
        uncertainty_deg=pointing_uncertainty_deg(
            model.request,
            pointing,
            with_heading_doubt(pointing, covariance, north.doubt_deg),
            leftover_deg,
        ),
        heading_doubt_deg=north.doubt_deg,
        leftover_deg=leftover_deg,
        north_found=north.trouble is None,
    )
    findings = {
        "sensor_skew_deg": np.linalg.norm(model.skew.values),
        "accel_offset_mg": 1000 * np.linalg.norm(model.accel_offset.values),
        "poses_left_out": (solver.trust < 1).any(axis=1).sum(),
    }
    if model.use_field:
        findings["hard_iron_ut"] = np.linalg.norm(model.hard_iron.values)
        findings["motor_field_ut"] = np.linalg.norm(model.motor_field.values)
    return SweepResult(
        sweep=sweep,
        last_pose=tuple(float(axis.resting_deg[-1]) - axis.zero_deg for axis in axes),
        last_slack_sides=tuple(map(_last_side, axes, sweep.mechanics)),
        measured=tuple(axis.seen for axis in axes),
        findings={name: float(value) for name, value in findings.items()},
        north_trouble=north.trouble,
    )


def _last_side(axis: AxisModel, mechanics: Mechanics) -> float:
    if (weight := mechanics.weight) and not weight.gap_seen:
        return -weight.away(float(axis.resting_deg[-1]) - axis.zero_deg)
    return float(axis.sides[-1])


def _sensor_model(solver: SweepSolver, zeros_deg: Pose) -> SensorModel:
    model = solver.model
    sensor = SensorModel(
        up=_vector(model.world_to_base[:, 2]),
        accel_matrix=_matrix(model.accel_matrix),
        accel_offset_g=_vector(model.accel_offset.values),
        temperature_c=model.request.temperature_c,
        gravity_scatter_g=float(solver.scatters[0]),
        zeros_deg=zeros_deg,
        rocking_deg=tuple(
            axis.rocking_deg if axis.measures_gearing else 0.0 for axis in model.axes
        ),
    )
    return _with_field(sensor, solver) if model.use_field else sensor


def _with_field(sensor: SensorModel, solver: SweepSolver) -> SensorModel:
    model, extras = solver.model, solver.model.extras
    hard_iron_ut, size_ut = model.hard_iron.values, pole_ut(model)
    pole = _pole_field(model) if size_ut > LEAST_POLE_UT else None
    if not pole:
        hard_iron_ut = (
            hard_iron_ut + pole_basis(model.axes[-1].angles_deg).mean(0) @ extras.pole.values
        )
    # In another light than the sweep's, whatever was wrongly put down to the current shows. What
    # went with the mean light is a plain offset, which the tracker soon learns; the rest is not.
    doubts_ut = np.linalg.norm(solver.roots[extras.current], axis=1)
    misplaced_ut = float(np.sqrt(np.mean(doubts_ut**2)) * np.std(extras.clear_light))
    lit = extras.clear_light > DIMMEST_LIGHT
    if extras.knows_sun and lit.any():
        brightest = float(np.quantile(extras.sky[lit], 0.9))
        doubt_ut = brightest * doubts_ut.max()
        current_ut = _vector(brightest * extras.current.values)
        sensor = replace(sensor, current_ut=current_ut, current_doubt_ut=float(doubt_ut))
    elif not extras.knows_sun:
        # All that is known is the field in the light of the sweep.
        misplaced_ut = float(np.std(extras.sky) * np.linalg.norm(extras.current.values))
        hard_iron_ut = hard_iron_ut + extras.current.values
    return replace(
        sensor,
        earth_field_ut=_vector(model.earth_field_ut),
        motor_field_ut=_vector(model.motor_field.values),
        field_matrix=_matrix(model.field_matrix),
        hard_iron_ut=_vector(hard_iron_ut),
        field_scatter_ut=hypot(solver.scatters[1], misplaced_ut),
        pole=pole,
        pole_ut=size_ut if pole else 0.0,
    )


def _pole_field(model: SweepModel) -> PoleField:
    axis = model.axes[-1]
    low_deg, high_deg = axis.swept.span.inset(-POLE_BEYOND_DEG)
    angles_deg = np.arange(low_deg, high_deg, POLE_SPACING_DEG)
    fields_ut = pole_basis(angles_deg + axis.zero_deg) @ model.extras.pole.values
    return PoleField(low_deg, POLE_SPACING_DEG, [_vector(row) for row in fields_ut.round(3)])


def _vector(array: Array) -> Vector:
    x, y, z = array.tolist()
    return (x, y, z)


def _matrix(array: Array) -> Matrix:
    return (_vector(array[0]), _vector(array[1]), _vector(array[2]))
