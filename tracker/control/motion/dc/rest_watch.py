"""Whether an axis has come to rest after its run, or a welded relay keeps it going."""

from statistics import median

from tracker.control.motion.dc.run import Run
from tracker.mount.dc_habits import SLOWEST_DPS

STILL_SHARE = 0.4  # of its usual speed
SUSPECT_LOOKS, FEWEST_LOOKS, MOST_LOOKS = 3, 7, 30  # the last is enough for the slowest drive
RUNAWAY_DEG = 2.0  # no wind rocks it so far


class RestWatch:
    """Two calm looks say that it rests. After any sign of the opposite, it takes longer to tell."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.done = False
        self._still_dps = min(STILL_SHARE * (run.usual_dps or SLOWEST_DPS), SLOWEST_DPS)
        self._suspect = run.axis.has_strayed or run.ending == "backwards"
        self._was_shaken = False
        self._looks: list[tuple[float, float]] = []

    def look(self, now_s: float, gone_deg: float, shaken: bool) -> None:
        run, looks = self.run, self._looks
        looks.append((now_s, gone_deg))
        self._was_shaken |= shaken
        self._suspect |= shaken or abs(run.ran_on_deg) > RUNAWAY_DEG
        if len(looks) <= (span := SUSPECT_LOOKS if self._suspect else 1):
            return
        then_s, then_deg = looks[-1 - span]
        if abs(gone_deg - then_deg) <= self._still_dps * (now_s - then_s) and not shaken:
            if not run.axis.counted:
                run.rest_deg = (gone_deg + looks[-2][1]) / 2
                run.axis.rocked(gone_deg - looks[-2][1])
            run.hummed = self._was_shaken
            self.done = run.rests = True
            return
        self._suspect = True
        run.runs_on = len(looks) >= FEWEST_LOOKS and self._has_gone_on(shaken)
        self.done = run.runs_on or len(looks) >= MOST_LOOKS

    def _has_gone_on(self, shaken: bool) -> bool:
        """It may be the other axis's motor that shakes the sensor."""
        angles_deg = [angle_deg for _, angle_deg in self._looks]
        gone_deg = median(angles_deg[-SUSPECT_LOOKS:]) - median(angles_deg[:SUSPECT_LOOKS])
        return abs(gone_deg) > RUNAWAY_DEG + shaken * self.run.axis.shake_deg / 2
