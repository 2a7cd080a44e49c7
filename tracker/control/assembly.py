"""Builds the controller's parts, and gives each the others that it uses. It holds no policy.

Only the controller has the assembly; no part is ever given it.
"""

from collections.abc import Callable
from functools import partial

from msgspec.structs import replace

from tracker.config.schema import Config
from tracker.control.clock.deep_sleep import DeepSleep
from tracker.control.clock.rtc_setting import RtcSetting
from tracker.control.clock.timekeeper import TimeKeeper
from tracker.control.commissioning.adoption import Adoption
from tracker.control.commissioning.checkup import Checkup
from tracker.control.commissioning.dc_probe import DcProber
from tracker.control.commissioning.dc_sweep import DcSweep
from tracker.control.commissioning.probe import Prober
from tracker.control.commissioning.sightings import Sightings
from tracker.control.commissioning.sweep import Sweeper
from tracker.control.faults import FaultBoard
from tracker.control.holding import Holding
from tracker.control.host import Host
from tracker.control.jobs import Jobs
from tracker.control.locks import LockKeeper
from tracker.control.manual import ManualHold
from tracker.control.motion.dc.assembly import dc_drive
from tracker.control.motion.jams import AxisTrouble
from tracker.control.motion.mount import Mount
from tracker.control.motion.position import Position
from tracker.control.motion.recovery import Recovery
from tracker.control.motion.stepper_drive import StepperAxes
from tracker.control.motion.swing import Swing
from tracker.control.named_poses import NamedPoses
from tracker.control.orders.desk import OrderDesk
from tracker.control.orders.pose_orders import PoseOrders
from tracker.control.orders.refusals import Refusals
from tracker.control.outlook import Outlook
from tracker.control.policy import Policy
from tracker.control.pose.calibration_keeper import Calibrations
from tracker.control.pose.checkers import Checkers
from tracker.control.pose.sensing import SensorSession
from tracker.control.pose.verifier import Verifier
from tracker.control.records import Locks
from tracker.control.site import Site
from tracker.control.status_reporter import StatusReporter
from tracker.control.tracking import Tracking
from tracker.control.weather.caution import Caution
from tracker.control.weather.cloud_mode import CloudMode
from tracker.control.weather.wind import WindGuard
from tracker.hardware.protocols import Hardware


class Assembly:
    def __init__(
        self,
        config: Config,
        hardware: Hardware,
        host: Host,
        interrupted: Callable[[], bool],
        alarm: Callable[[], None],
    ) -> None:
        self.hardware = hardware
        self.store = host.store
        self.faults = FaultBoard(host.emit, hardware.timebase)
        self.locks = LockKeeper(host.store)
        self.time = TimeKeeper(config.clock, hardware, self.faults, host.emit)
        self.site = Site(config, self.time.rough_unix_s)
        self._add_motion(config, hardware, host, interrupted)
        self._add_weather(config, hardware, host, alarm)
        self._add_orders(config, hardware, host, interrupted)
        self._add_policy(config, hardware, host)

    def _add_motion(
        self, config: Config, hardware: Hardware, host: Host, interrupted: Callable[[], bool]
    ) -> None:
        store, emit, timebase, faults = host.store, host.emit, hardware.timebase, self.faults
        self.calibrations = calibrations = Calibrations(config, store, faults)
        self.position = position = Position(
            config.axis_names,
            config.limits,
            calibrations.mechanics,
            store,
            bool(hardware.sensor),
            hardware.dc_motors,
        )
        self.troubles = troubles = tuple(
            AxisTrouble(name, partial(hardware.drive.release, index), faults, self.locks, timebase)
            for index, name in enumerate(config.axis_names)
        )
        self.sensor: SensorSession | None = None
        if hardware.sensor:
            self.sensor = SensorSession(hardware.sensor, timebase, store, faults, interrupted)
        self.verifier = verifier = Verifier(position, troubles, timebase, faults, emit, interrupted)
        steppers, self.dc = StepperAxes(config, hardware.drive, position), None
        if hardware.dc_motors:
            self.dc = dc_drive(
                config, hardware, self.sensor, lambda: self.checkers.sensor_model(),
                position, verifier, troubles, store, faults, emit,
            )  # fmt: skip
        drives = [self.dc if self.dc and axis.driver == "dc" else steppers for axis in config.axes]
        order = config.kinematics.levelling_first
        self.mount = Mount(drives, order, hardware, position, verifier, troubles, interrupted)
        self.recovery = Recovery(
            config, hardware, position, self.mount, verifier, troubles, faults, emit, self.dc
        )
        self.checkers = Checkers(
            config,
            self.site,
            self.time,
            calibrations,
            position,
            verifier,
            self.sensor,
            timebase,
            store,
            faults,
        )
        self.checkers.apply_calibration()

    def _add_weather(
        self, config: Config, hardware: Hardware, host: Host, alarm: Callable[[], None]
    ) -> None:
        # With no daemon there is no socket for wind to arrive by, and a person is at hand.
        wind = replace(config.wind, remote=False) if host.passive else config.wind
        before = Locks() if host.passive else self.locks.now
        self.wind = WindGuard(wind, hardware, self.faults, before, alarm)
        self.caution = Caution(config, self.wind, self.position, self.mount, host.emit)
        self.sky = CloudMode(config, hardware.timebase)

    def _add_orders(
        self, config: Config, hardware: Hardware, host: Host, interrupted: Callable[[], bool]
    ) -> None:
        position, mount, recovery, caution = self.position, self.mount, self.recovery, self.caution
        site, time, faults, calibrations = self.site, self.time, self.faults, self.calibrations
        self.jobs = jobs = Jobs(host.emit, interrupted)
        self.manual = manual = ManualHold(self.locks, time, hardware.timebase)
        self.tracking = Tracking(
            config, site, time, self.sky, caution, calibrations,
            position, mount, hardware.timebase, host.emit,
        )  # fmt: skip
        self.poses = poses = NamedPoses(config, position, self.tracking.morning_pose)
        self.outlook = outlook = Outlook(
            site, time, self.locks, self.wind, caution, position, mount, self.troubles, host.passive
        )
        refusals = Refusals(
            self.locks, self.wind, caution, jobs, position, mount, self.troubles, recovery
        )
        prober = Prober(config, hardware, faults, position, mount, self.sensor)
        dc_prober = dc_sweep = None
        if dc := self.dc:
            timebase = hardware.timebase
            dc_prober = DcProber(
                config, dc, prober, position, mount, self.verifier, timebase, interrupted
            )
            dc_sweep = DcSweep(
                dc, dc_prober, config, position, mount, self.troubles, timebase, host.emit
            )
        adoption = Adoption(
            config, time, host.store, calibrations, self.checkers, position, self.verifier, recovery
        )
        self.orders = OrderDesk(
            refusals,
            outlook,
            jobs,
            manual,
            PoseOrders(
                config.kinematics, refusals, jobs, manual, poses, outlook,
                position, mount, self.verifier, recovery, calibrations,
                [n for n, axis in enumerate(config.axes) if not axis.counts_its_angle],
            ),
            Checkup(
                config, hardware, site, time, faults, position, mount, self.verifier, recovery,
                self.sensor, prober, dc_prober,
            ),
            Sweeper(
                config, site, time, hardware.timebase, host.store, host.fitter, adoption,
                self.checkers, position, mount, self.verifier, recovery, self.troubles, prober,
                poses, dc_sweep,
            ),
            adoption,
            Sightings(
                config, site, time, host.fitter, calibrations, position, manual, self.verifier
            ),
            RtcSetting(hardware.rtc, hardware.system_clock, time, host.emit),
            mount,
            self.troubles,
            self.locks,
            faults,
            host.store,
            host.emit,
        )  # fmt: skip

    def _add_policy(self, config: Config, hardware: Hardware, host: Host) -> None:
        position, mount, timebase = self.position, self.mount, hardware.timebase
        tracking = self.tracking
        site, time, wind, jobs, emit = self.site, self.time, self.wind, self.jobs, host.emit
        self.holding = holding = Holding(
            self.poses, self.caution, position, mount, self.verifier, self.sensor, timebase
        )
        swing = Swing(position, mount, self.verifier, timebase, emit)
        self.policy = policy = Policy(
            config, site, time, self.locks, wind, self.caution, jobs, self.manual, self.poses,
            holding, tracking, swing, position, self.recovery, emit, host.passive,
        )  # fmt: skip
        self.reporter = StatusReporter(
            config, site, time, timebase, self.faults, wind, self.outlook, jobs,
            self.calibrations, position, mount, self.verifier, policy, holding, tracking,
        )  # fmt: skip
        self.deep_sleep = host.power_switch and DeepSleep(
            config, site, time, timebase, hardware.rtc, host.power_switch, policy, holding, emit
        )
