"""What the page needs to know of the config that the daemon runs on."""

import zlib
from math import ceil
from typing import Any
from zoneinfo import ZoneInfo

import msgspec

from tracker.config.advice import config_warnings
from tracker.config.describe import describe_config
from tracker.config.feedback import lean_shifts_limits
from tracker.config.place import describe_place
from tracker.config.schema import Config
from tracker.mount.geometry import Span, azimuth_elevation_deg
from tracker.mount.sighting_advice import how_to_sight, sightings_wanted
from tracker.sun.events import next_solar_noon
from tracker.wording import clock_time

REACH_STEP_DEG = 10.0


def describe_installation(config: Config, version: str, unix_s: float) -> dict[str, Any]:
    site, has_sensor = config.site, config.sensor.type != "none"
    noon_unix_s = next_solar_noon(site.longitude, unix_s)
    rows = (line.split(maxsplit=1) for line in describe_config(config, noon_unix_s))
    built = (site.latitude, site.longitude, config.mount, config.axes, config.sensor, config.clock)
    spans = zip(config.axis_names, config.limits, strict=True)
    return {
        "version": version,
        "fingerprint": zlib.crc32(msgspec.json.encode(built)),
        "place": describe_place(site.latitude, site.longitude),
        "solar_noon": clock_time(noon_unix_s, ZoneInfo(site.timezone)),
        "description": list(rows),
        "warnings": config_warnings(config),
        "heading_deg": config.heading_deg,
        "has_sensor": has_sensor,
        "homes": any((axis.home_pin, axis.end_deg) != (None, None) for axis in config.axes),
        "found_by_sweep": [
            name for name, span in spans if config.sensor.has_compass and not span.limited
        ],
        "best_told": _best_told(config),
        "sightings_wanted": sightings_wanted(swept=has_sensor),
        "how_to_sight": how_to_sight(config.kinematics),
        "reach": _reach(config),
    }


def _best_told(config: Config) -> str | None:
    """The axis whose angle gravity gives with the lean of the base in it, if nothing else does."""
    by_gravity = config.sensor.type != "none" and lean_shifts_limits(config, 0)
    return config.axis_names[0] if by_gravity else None


def _reach(config: Config) -> list[list[list[float]]]:
    """Where the panel faces on a grid of poses: a row for each angle of the ground axis."""
    ground, *carried = map(_angles_deg, config.limits)
    rests = [(angle_deg,) for angle_deg in carried[0]] if carried else [()]
    normal = config.kinematics.normal
    return [
        [[round(a, 1) for a in azimuth_elevation_deg(normal((first, *rest)))] for rest in rests]
        for first in ground
    ]


def _angles_deg(span: Span) -> list[float]:
    start_deg, width_deg = (span.min_deg, min(span.width_deg, 360)) if span.limited else (0, 360)
    steps = max(ceil(width_deg / REACH_STEP_DEG), 1)
    return [start_deg + width_deg * step / steps for step in range(steps + 1)]
