"""Stored state: every record in two checksummed copies, so that one is always whole."""

import zlib
from contextlib import suppress
from errno import ENOSPC

import msgspec

from tracker.control.records import (
    ChipOffsets,
    DcDrives,
    Drift,
    LastSweep,
    Locks,
    PositionRecord,
    PreviousCalibration,
    Record,
    RecordType,
)
from tracker.errors import InputError
from tracker.hardware.protocols import Steps
from tracker.mount.calibration import Calibration
from tracker.service.disk import Disk, StepNote

FORMAT_VERSION = 2
FILES: dict[type[object], tuple[str, str]] = {
    PositionRecord: ("position.a.json", "position.b.json"),
    Locks: ("locks.json", "locks.copy.json"),
    Calibration: ("calibration.json", "calibration.copy.json"),
    PreviousCalibration: ("previous-calibration.json", "previous-calibration.copy.json"),
    LastSweep: ("last-sweep.json", "last-sweep.copy.json"),
    ChipOffsets: ("chip-offsets.json", "chip-offsets.copy.json"),
    Drift: ("drift.json", "drift.copy.json"),
    DcDrives: ("dc-drives.json", "dc-drives.copy.json"),
}
POSITION_BYTES = 512  # a fixed size, so that rewriting it needs no new space
CORRUPT_FILES_KEPT = 5


class Envelope(msgspec.Struct):
    version: int
    sequence: int
    crc32: int
    data: msgspec.Raw


def checksum(version: int, sequence: int, data: bytes) -> int:
    return zlib.crc32(b"%d %d %b" % (version, sequence, data))


def _sealed(record: Record, sequence: int) -> bytes:
    data = msgspec.json.encode(record)
    crc32 = checksum(FORMAT_VERSION, sequence, data)
    return msgspec.json.encode(Envelope(FORMAT_VERSION, sequence, crc32, msgspec.Raw(data)))


class FileStore:
    """The position changes with every move, so its copies are overwritten in turn, which costs
    the SD card one block. Any other record replaces both its copies, each atomically.
    """

    def __init__(self, disk: Disk, note: StepNote) -> None:
        self._disk = disk
        self._note = note
        self._sequences: dict[type[object], int] = {}
        self._saved: dict[type[object], Record] = {}
        self._unsaved: dict[type[object], tuple[Record, str]] = {}
        self.damaged: list[str] = []
        self.lost: set[type[object]] = set()

    @property
    def failure(self) -> str | None:
        return next((why for _, why in self._unsaved.values()), None)

    def load(self, kind: type[RecordType]) -> RecordType | None:
        if kind in self._unsaved:
            record = self._unsaved[kind][0]
            assert isinstance(record, kind)
            return record
        damaged_before = len(self.damaged)
        copies = [copy for name in FILES[kind] if (copy := self._read(name, kind))]
        damaged = len(self.damaged) > damaged_before
        if not copies:
            if damaged:
                self.lost.add(kind)
            return None
        self._sequences[kind], record = max(copies, key=lambda copy: copy[0])
        self._saved.pop(kind, None)
        if kind is not PositionRecord and (len(copies) < 2 or copies[0][0] != copies[1][0]):
            self.save(record)
        else:
            self._saved[kind] = record
        return record

    def save(self, record: Record) -> bool:
        kind = type(record)
        if self._saved.get(kind) == record:
            return True
        sequence = self._sequences.get(kind, 0) + 1
        try:
            if isinstance(record, PositionRecord):
                sequence = self._write_position(record, sequence)
            else:
                self._replace_copies(FILES[kind], _sealed(record, sequence) + b"\n")
        except OSError as error:
            self._saved.pop(kind, None)
            self._unsaved[kind] = (record, f"the state cannot be saved ({error.strerror})")
            return False
        self._sequences[kind], self._saved[kind] = sequence, record
        self._unsaved.pop(kind, None)
        self.lost.discard(kind)
        return True

    def retry(self) -> None:
        for record, _ in list(self._unsaved.values()):
            self.save(record)

    def note_steps(self, steps: Steps) -> None:
        self._note.write(self._sequences.get(PositionRecord, 0), steps)

    def noted_steps(self) -> Steps | None:
        if PositionRecord in self._unsaved:
            return None
        note, sequence = self._note.read(), self._sequences.get(PositionRecord)
        # The note is one ahead if the process died while it was saving.
        return note[1] if note and sequence and note[0] - sequence in (0, 1) else None

    def _write_position(self, record: PositionRecord, sequence: int) -> int:
        """Says which number it was given."""
        try:
            self._write_position_copy(record, sequence)
        except OSError as error:
            if error.errno != ENOSPC:
                raise
            # A full disk has no room for a copy that is missing. To risk the other is better
            # than to leave it stale, since a position that is lost is at least known to be.
            self._write_position_copy(record, sequence := sequence + 1)
        return sequence

    def _write_position_copy(self, record: PositionRecord, sequence: int) -> None:
        # First, or a crash before the move's first step would look like a power cut in mid-move.
        self._note.write(sequence, tuple(axis.steps for axis in record.axes))
        name = FILES[PositionRecord][sequence % 2]
        text = _sealed(record, sequence).ljust(POSITION_BYTES - 1) + b"\n"
        if sequence <= 2:  # a new file is empty at first, which would pass for damage
            self._replace_copies((name,), text)
        else:
            self._disk.write(name, text)

    def _replace_copies(self, names: tuple[str, ...], text: bytes) -> None:
        for name in names:
            self._disk.write(f"{name}.new", text)
            self._disk.rename(f"{name}.new", name)

    def _read(self, name: str, kind: type[RecordType]) -> tuple[int, RecordType] | None:
        try:
            text = self._disk.read(name)
            if text is None:
                return None
            envelope = msgspec.json.decode(text, type=Envelope)
            data = bytes(envelope.data)
            if envelope.crc32 != checksum(envelope.version, envelope.sequence, data):
                raise ValueError("wrong checksum")
            if envelope.version > FORMAT_VERSION:
                raise InputError(
                    f"{name} in the state directory has format {envelope.version}, "
                    "from a newer solar-tracker: upgrade to that release again"
                )
            return envelope.sequence, msgspec.json.decode(data, type=kind)
        except PermissionError as error:
            raise InputError(
                f"this user may not read {name} in the state directory: use sudo"
            ) from error
        except (OSError, ValueError, RecursionError, msgspec.DecodeError):
            self.damaged.append(f"{name} was corrupt{self._keep_for_inspection(name)}")
            return None

    def _keep_for_inspection(self, name: str) -> str:
        with suppress(OSError):
            names = [f"{name}.corrupt{n}" for n in range(1, CORRUPT_FILES_KEPT + 1)]
            kept = next((free for free in names if self._disk.read(free) is None), names[-1])
            self._disk.rename(name, kept)
            return f", and is kept as {kept}"
        return ""
