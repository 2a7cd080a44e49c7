"""Where the learning about gravity and the field starts: from a sweep, or from nothing."""

from collections.abc import Callable, Sequence
from math import hypot

from tracker.control.pose.expectation import SHARE, Nature
from tracker.control.pose.witness import Witness
from tracker.control.records import Drift, Learnt
from tracker.mount.geometry import UP, Matrix, Pose, transpose
from tracker.mount.sensor_model import SensorModel

GRAVITY, FIELD = 0, 1
# For gravity in g, and then for the field in µT.
SAMPLE_NOISE = (0.0025, 0.65)
LEAST_SCATTER = (0.0015, 0.12)  # no model is better than this
DRIFT_PER_K = (0.0015, 0.3)
LEAST_CURRENT_DOUBT_UT = 0.4  # a sweep under cloud sees only a part of it
SEEN_SPREADS = 2.0
UNCALIBRATED_OFFSET_G, UNCALIBRATED_SCATTER_G = 0.08, 0.03


def unlearnt_drift() -> Drift:
    return Drift([0.0] * 6, [drift**2 for drift in DRIFT_PER_K for _ in range(3)])


def nominal_model(mounting: Matrix) -> SensorModel:
    """A flawless accelerometer, fixed as the config says."""
    return SensorModel(
        up=UP,
        accel_matrix=transpose(mounting),
        accel_offset_g=(0.0, 0.0, 0.0),
        temperature_c=None,
        gravity_scatter_g=UNCALIBRATED_SCATTER_G,
    )


def new_witness(
    source: int,
    model: SensorModel,
    predict: Callable[[Pose], Sequence[float]],
    axes: tuple[int, ...],
    saved: Drift,
    swept: bool,
) -> Witness:
    channels = slice(3 * source, 3 * source + 3)
    scatter = max(LEAST_SCATTER[source], (model.gravity_scatter_g, model.field_scatter_ut)[source])
    nature = Nature(
        lambda pose: predict(pose)[channels],
        axes,
        SAMPLE_NOISE[source],
        scatter,
        DRIFT_PER_K[source],
    )
    drifts = zip(saved.per_kelvin[channels], saved.variances[channels], strict=True)
    doubt_ut = max(model.current_doubt_ut, LEAST_CURRENT_DOUBT_UT)
    # A current that is only guessed would be fitted to every change of the light, and seem known.
    guessed = source == FIELD and hypot(*model.current_ut) < SEEN_SPREADS * model.current_doubt_ut
    current = saved.current or [(0.0 if guessed else ut, doubt_ut) for ut in model.current_ut]
    offset = scatter if swept else UNCALIBRATED_OFFSET_G
    if source == FIELD and any(model.current_ut):
        # What a sweep by day has wrongly put down to the current is missing from the hard iron.
        offset = hypot(offset, model.current_doubt_ut)
    learnt = Learnt(
        saved.offsets[channels] or [(guessed * SHARE * ut, offset) for ut in model.current_ut],
        [(drift, variance**0.5) for drift, variance in drifts],
        current if source == FIELD else [],
    )
    return Witness(nature, learnt, max(model.rocking_deg, default=0.0))
