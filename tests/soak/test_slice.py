"""A short slice of the campaign, and proof that the campaign can fail."""

import pytest

from tests.soak.run import Run
from tracker.control.motion.mount import Mount
from tracker.control.motion.stepper_drive import StepperAxes
from tracker.mount.geometry import Span
from tracker.service.store import FileStore

DAYS = 8


@pytest.mark.parametrize("seed", [1, 6, 19, 20])
def test_random_faults_break_no_invariant(seed):
    outcome = Run(seed).play(DAYS)
    assert outcome.failure is None, f'make soak SOAK="--seed {seed}"'
    assert outcome.mishaps.total() > DAYS


def overwrite_in_place(store, names, text):
    for name in names:
        store._disk.write(name, text)


@pytest.mark.parametrize(
    ("owner", "method", "mutant", "words"),
    [
        (Mount, "limits", lambda mount: (Span(-900, 900),) * 2, "hard stop|past a limit"),
        (StepperAxes, "_rest", lambda mount, index: None, "coil was on"),
        (FileStore, "_replace_copies", overwrite_in_place, "tore a file"),
    ],
    ids=["limit check", "coil release", "atomic write"],
)
def test_the_campaign_catches_a_safeguard_being_taken_out(
    monkeypatch, owner, method, mutant, words
):
    def sabotage():
        monkeypatch.setattr(owner, method, mutant)

    with pytest.raises(AssertionError, match=words):
        for seed in (6, 11, 16):
            monkeypatch.undo()
            failure = Run(seed).play(25, once_commissioned=sabotage).failure
            assert failure is None, failure
