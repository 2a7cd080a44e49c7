"""The usual hobby loop for DC motors: drive until the raw reading crosses the target."""

from tracker.control.pose.first_beliefs import nominal_model
from tracker.mount.planner import Planner
from tracker.mount.pointing import PointingModel
from tracker.sim.fakes import fake_hardware

CHECK_S, POLL_S, GIVE_UP_S, REST_SAMPLES = 60.0, 0.1, 120.0, 10
WEIGHTS = (1e4, 1e4, 1e4)


class HobbyLoop:
    """It has the right geometry, a clean bus, and a count of pan that starts out exact.

    It has no calibration and no duty budget, and stays where it is by night.
    """

    def __init__(self, world):
        config = world.config
        self._world, self._clock, self._kinematics = world, world.clock, config.kinematics
        self._hardware = fake_hardware(world, config)
        self._model = nominal_model(config.sensor.mounting)
        self._planner = Planner(config.limits, PointingModel().on(config.kinematics))
        self._seen = [n for n in range(len(world.axes)) if not config.kinematics.blind(n)]
        self._pose = list(world.body.pose)
        self._stuck = set()  # where it has given up, so that it does not tap an end all day
        self._hardware.sensor.start("raw", None)

    def run(self, duration_s):
        world, end_s = self._world, self._clock.monotonic_s() + duration_s
        while self._clock.monotonic_s() < end_s:
            self._clock.sleep(CHECK_S)
            if world.towards_sun()[2] > 0:
                self._read(REST_SAMPLES)
                target = self._planner.options(tuple(self._pose), world.towards_sun())[0].pose
                for index, angle_deg in enumerate(target):
                    if abs(angle_deg - self._pose[index]) > world.config.tracking.tolerance_deg:
                        self._drive(index, angle_deg)

    def _read(self, count):
        samples = [self._hardware.sensor.read_gravity_g() for _ in range(count)]
        gravity_g = [sum(channel) / count for channel in zip(*samples, strict=True)]
        near = tuple(self._pose)
        self._pose = list(
            self._model.improve(self._kinematics, gravity_g, WEIGHTS, near, self._seen)
        )

    def _drive(self, index, angle_deg):
        way = 1 if angle_deg > self._pose[index] else -1
        if (index, way) in self._stuck:
            return
        self._stuck.discard((index, -way))
        motor, counter = self._hardware.dc_motors[index], self._hardware.pulse_counters.get(index)
        start_deg, edges = self._pose[index], counter.edges() if counter else 0

        def update():
            if counter:
                pulses = (counter.edges() - edges) / 2
                per_deg = self._world.config.axes[index].pulses_per_deg
                self._pose[index] = start_deg + way * pulses / per_deg
            else:
                self._read(1)

        motor.start(way, GIVE_UP_S)
        while (angle_deg - self._pose[index]) * way > 0:
            if not motor.keep_running():
                if not self._world.axes[index].rate_dps:
                    self._stuck.add((index, way))
                break
            self._clock.sleep(POLL_S)
            update()
        motor.stop()
        self._clock.sleep(2.0)
        update()
