import json
import shutil
from pathlib import Path

import pytest

from tracker.api.commands import GetHistory
from tracker.control.records import (
    AxisRecord,
    ChipOffsets,
    Drift,
    Locks,
    ManualPose,
    PositionRecord,
)
from tracker.errors import InputError
from tracker.mount.calibration import Calibration
from tracker.service import history_db
from tracker.service.disk import RealDisk
from tracker.service.store import FileStore, checksum
from tracker.sim.storage import MemoryStepNote, PowerCutError, WorldDisk

OLD = Locks(stopped=True)
NEW = Locks(manual=ManualPose("snow", None, 15.0))
FORMAT_1 = Path(__file__).parents[1] / "data" / "state-format-1"


def store_on(disk):
    return FileStore(disk, MemoryStepNote())


@pytest.mark.parametrize("writes_before", [0, 1])
def test_a_power_cut_in_any_write_leaves_the_old_or_the_new(writes_before):
    disk = WorldDisk()
    store = store_on(disk)
    store.save(OLD)
    cut_at = disk.writes + writes_before + 1
    disk.cuts_power = lambda name: disk.writes == cut_at
    with pytest.raises(PowerCutError):
        store.save(NEW)
    disk.dead, after = False, store_on(disk)
    assert after.load(Locks) == (NEW if writes_before else OLD)
    assert after.damaged == []


def test_a_flipped_bit_anywhere_changes_nothing_that_is_read():
    disk = WorldDisk()
    store_on(disk).save(NEW)
    whole = dict(disk.files)
    for bit in range(8 * len(whole["locks.json"])):
        data = bytearray(whole["locks.json"])
        data[bit // 8] ^= 1 << bit % 8
        disk.files = whole | {"locks.json": bytes(data)}
        assert store_on(disk).load(Locks) == NEW, data


def test_a_corrupt_file_is_kept_and_replaced_by_a_good_copy(tmp_path):
    store_on(RealDisk(tmp_path)).save(NEW)
    (tmp_path / "locks.json").write_text("garbage")
    store = store_on(RealDisk(tmp_path))
    assert store.load(Locks) == NEW
    assert store.damaged == ["locks.json was corrupt, and is kept as locks.json.corrupt1"]
    assert (tmp_path / "locks.json.corrupt1").read_text() == "garbage"
    assert json.loads((tmp_path / "locks.json").read_text())["data"]["manual"]["name"] == "snow"


@pytest.mark.parametrize("missing", ["position.a.json", "position.b.json"])
def test_a_full_disk_keeps_the_position_fresh_in_the_one_copy_that_it_has(missing):
    def position(steps):
        return PositionRecord(
            (AxisRecord(steps, steps / 10, 0.0, "sensor", 0.0),), None, False, ("pan",)
        )

    disk = WorldDisk()
    store = store_on(disk)
    for steps in range(4):
        store.save(position(steps))
    del disk.files[missing]
    disk.full = True
    for steps in (100, 200, 300):
        assert store.save(position(steps))
        assert store_on(disk).load(PositionRecord) == position(steps)


def test_state_from_a_newer_release_is_refused_and_left_alone():
    disk = WorldDisk()
    text = b'{"version":3,"sequence":1,"crc32":%d,"data":{}}' % checksum(3, 1, b"{}")
    disk.files["locks.json"] = text
    with pytest.raises(InputError, match="newer solar-tracker"):
        store_on(disk).load(Locks)
    assert disk.files == {"locks.json": text}


def test_what_format_1_stored_opens_whole(tmp_path):
    """These files stand for users' own. Never regenerate them: add a folder for a new format."""
    folder = shutil.copytree(FORMAT_1, tmp_path / "state")
    store = store_on(RealDisk(folder))
    calibration = store.load(Calibration)
    assert calibration.sweep.mechanics[0].backlash_deg == 4.756063333931543
    assert [sighting.number for sighting in calibration.sightings] == [1]
    assert store.load(Locks).manual.name == "snow"
    assert store.load(PositionRecord).axes[1].angle_deg == pytest.approx(15, abs=0.2)
    assert len(store.load(Drift).per_kelvin) == 6
    assert len(store.load(ChipOffsets).values) == 11
    assert store.damaged == []
    assert (
        history_db.read(folder / "history.sqlite3", GetHistory("days"))[0]["date"] == "2026-06-21"
    )
