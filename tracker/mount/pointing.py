"""The pointing model: where the panel really faces for given axis angles."""

from math import asin, degrees, hypot

from msgspec import Struct
from msgspec.structs import replace

from tracker.mount.geometry import DOWN, Pose, Vector, angle_between_deg, cross, dot, turned, unit
from tracker.mount.kinematics.chain import Frame, Kinematics


class PointingModel(Struct, frozen=True):
    """A mount's departures from the ideal. The default is the ideal mount.

    The fields of an axis that the mount lacks count for nothing.
    """

    pan_zero_deg: float = 0.0
    tilt_zero_deg: float = 0.0
    pan_gain: float = 0.0
    tilt_gain: float = 0.0
    lean_east_deg: float = 0.0
    lean_north_deg: float = 0.0
    cone_deg: float = 0.0  # how far the normal leans along the last shaft
    roll_zero_deg: float = 0.0
    roll_gain: float = 0.0
    heading_deg: float = 0.0  # how far the base is turned clockwise

    def zero_deg(self, axis_name: str) -> float:
        return float(getattr(self, f"{axis_name}_zero_deg"))

    def to_world(self, on_base: Vector) -> Vector:
        east_deg, north_deg = self.lean_east_deg, self.lean_north_deg
        headed = turned(on_base, DOWN, self.heading_deg)
        if not (lean_deg := hypot(east_deg, north_deg)):
            return headed
        return turned(headed, (-north_deg / lean_deg, east_deg / lean_deg, 0.0), lean_deg)

    def on(self, kinematics: Kinematics) -> "Pointing":
        return Pointing(self, kinematics)


class Pointing:
    """One mount as it really stands. Its `chain` is in the world's frame, and takes true angles."""

    def __init__(self, model: PointingModel, ideal: Kinematics) -> None:
        self.model = model
        rest, across = ideal.rest, cross(ideal.rest.normal, ideal.joints[-1].shaft)
        if hypot(*across) > 1e-9:
            rest = rest.turned(unit(across), model.cone_deg)
        joints = (replace(joint, shaft=model.to_world(joint.shaft)) for joint in ideal.joints)
        self.chain = Kinematics(tuple(joints), Frame(*map(model.to_world, rest)))
        self._rates: list[float] = [1 + getattr(model, f"{n}_gain") for n in ideal.axis_names]
        # Gearing errors count from mid-travel, so that they do not pose as an error of the zero.
        self._offsets_deg: list[float] = [
            model.zero_deg(joint.name) - (rate - 1) * joint.middle_deg
            for joint, rate in zip(ideal.joints, self._rates, strict=True)
        ]

    def to_true_angles(self, pose: Pose) -> Pose:
        return tuple([self._offsets_deg[n] + self._rates[n] * a for n, a in enumerate(pose)])

    def to_axis_angles(self, true: Pose) -> Pose:
        return tuple([(a - self._offsets_deg[n]) / self._rates[n] for n, a in enumerate(true)])

    def normal(self, pose: Pose) -> Vector:
        """The direction that the panel faces."""
        return self.chain.normal(self.to_true_angles(pose))

    def miss(self, pose: Pose, target: Vector) -> Vector:
        """From the normal to the target. One axis answers only for the way that it can turn."""
        true = self.to_true_angles(pose)
        normal = self.chain.normal(true)
        if len(pose) > 1:
            return (target[0] - normal[0], target[1] - normal[1], target[2] - normal[2])
        x, y, z = way = cross(self.chain.shaft(0, true), normal)
        share = dot(way, target) / max(dot(way, way), 1e-9)
        return (share * x, share * y, share * z)

    def miss_deg(self, pose: Pose, target: Vector) -> float:
        if len(pose) > 1:
            return angle_between_deg(self.normal(pose), target)
        return degrees(asin(min(hypot(*self.miss(pose, target)), 1.0)))
