"""An installation in a temporary folder, with the real program as a process on the emulators."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from tracker.api.client import ControlClient, NoAnswerError, NoDaemonError
from tracker.config.load import load_config
from tracker.sim.installation import load_world
from tracker.sim.snapshot import truth_of

PROGRAM = (sys.executable, "-m", "tracker")
PATIENCE_S = 60.0  # generous, because the machine may be busy; never a measure of speed
CONFIG = """
[site]
name = {name}
latitude = 52.37
longitude = 4.90
timezone = "Europe/Amsterdam"

[pan]
pins = [17, 18, 27, 22]
steps_per_turn = 4075.77

[tilt]
pins = [12, 16, 20, 21]
steps_per_turn = 4075.77
min_deg = 0
max_deg = 180

[paths]
state_dir = "state"
socket = "run/control.sock"

[simulator]
rig = "{rig}"
seed = {seed}
"""


def wait_for(condition, what="the condition", patience_s=PATIENCE_S):
    """Poll until the condition gives something true, and return that."""
    deadline_s = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline_s, f"gave up waiting for {what}"
        time.sleep(0.02)
    return result


class Installation:
    """Use it in a `with` block. `extra` is more TOML for the config."""

    def __init__(self, rig="perfect", seed=1, name="Test tracker", extra=""):
        # Not pytest's tmp_path, which can be too long for a socket.
        self.folder = Path(tempfile.mkdtemp(prefix="tracker-"))
        self.config_path = self.folder / "tracker.toml"
        text = CONFIG.format(name=json.dumps(name), rig=rig, seed=seed) + extra
        self.config_path.write_text(text, encoding="utf-8")
        self.log_path = self.folder / "daemon.log"
        self.daemon = None

    def __enter__(self):
        return self

    def __exit__(self, *error):
        if self.daemon and self.daemon.poll() is None:
            self.end(signal.SIGKILL)
        shutil.rmtree(self.folder)

    @property
    def config(self):
        return load_config(self.config_path)

    def send(self, command):
        return ControlClient(str(self.folder / "run/control.sock")).send(command)

    def connect(self):
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(PATIENCE_S)
        connection.connect(str(self.folder / "run/control.sock"))
        return connection

    def status(self):
        return self.send({"command": "status"})["status"]

    def snapshot(self):
        return wait_for(lambda: load_world(self.config), "the simulated world")[1]

    def truth(self):
        """Where the panel really is: pan_deg, tilt_deg, error_deg, coils_on."""
        return truth_of(self.config, *wait_for(lambda: load_world(self.config), "the world"))

    def log(self):
        return self.log_path.read_text(encoding="utf-8")

    def command(self, name, *arguments, **options):
        return subprocess.run(
            [*PROGRAM, name, "--config", str(self.config_path), *map(str, arguments)],
            capture_output=True,
            text=True,
            timeout=3 * PATIENCE_S,
            check=False,
            **({"stdin": subprocess.DEVNULL} if "input" not in options else {}),
            **options,
        )

    def json(self, name, *arguments):
        """Run a command that must succeed, and return what it prints."""
        done = self.command(name, *arguments, "--json")
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout)

    def start(self, start="2026-06-21T10:00", speed=20, environment=None, wait=True, patch=None):
        """Start the daemon at a local time, or with None where the world's time has got to.

        `patch` is Python that runs in its process first.
        """
        program = (sys.executable, "-c", f"{patch}\nimport tracker.__main__") if patch else PROGRAM
        arguments = ["--simulate", "--speed", str(speed), *(["--start", start] if start else [])]
        with self.log_path.open("ab") as log:
            self.daemon = subprocess.Popen(
                [*program, "run", "--config", str(self.config_path), *arguments],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | (environment or {}),
            )
        if wait:
            wait_for(self._answers, "the daemon to start")
        return self

    def start_held(self, start, **options):
        """Start the daemon in a world whose time passes quickly, but only as far as `run_to`."""
        gate = self.folder / "gate"
        gate.write_text("0")
        self._began = datetime.fromisoformat(start)
        patch = f"from tests.support.patches import hold_time; hold_time({str(gate)!r})"
        return self.start(start, speed=5000, patch=patch, **options)

    def run_to(self, local_time):
        """Returns the status once the daemon is at rest at that time, which it then stays at."""
        until = datetime.fromisoformat(local_time)
        (self.folder / "gate.new").write_text(str((until - self._began).total_seconds()))
        (self.folder / "gate.new").replace(self.folder / "gate")
        unix_s = until.replace(tzinfo=ZoneInfo(self.config.site.timezone)).timestamp()
        wait_for(lambda: self.snapshot().unix_s > unix_s - 0.001, local_time, 5 * PATIENCE_S)
        return wait_for(lambda: (now := self.status())["settled"] and now, "rest")

    def wait_for_state(self, state):
        """Until the daemon is in this state, with the mount at rest."""

        def reached():
            status = self.status()
            return status if status["state"] == state and status["settled"] else None

        return wait_for(reached, f"the state {state}")

    def end(self, signal_number=signal.SIGTERM):
        self.daemon.send_signal(signal_number)
        return self.daemon.wait(PATIENCE_S)

    def _answers(self):
        assert self.daemon.poll() is None, self.log()
        try:
            return self.status()
        except (NoDaemonError, NoAnswerError):
            return None
