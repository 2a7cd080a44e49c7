import pytest
from msgspec.structs import replace

from tracker.control.pose.expectation import Look
from tracker.control.pose.first_beliefs import FIELD, new_witness, nominal_model, unlearnt_drift

SQUARE = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


def first_witness(doubt_ut):
    model = replace(nominal_model(SQUARE), current_ut=(3.0, 0.0, 0.0), current_doubt_ut=doubt_ut)
    return new_witness(FIELD, model, lambda pose: [0.0] * 6, (0,), unlearnt_drift(), True)


@pytest.mark.parametrize(("doubt_ut", "current_ut"), [(0.3, 3.0), (3.0, 0.0)])
def test_a_current_counts_only_if_the_sweep_has_seen_it(doubt_ut, current_ut):
    assert first_witness(doubt_ut).learnt().current[0][0] == current_ut


def test_in_full_light_the_same_field_is_expected_either_way():
    look = Look((0.0,), (5.0, 0.0, 0.0), 9, 0.0, 0.0, light=1.0)
    assert first_witness(3.0).cleaned(look) == pytest.approx(first_witness(0.3).cleaned(look))


@pytest.mark.parametrize(("field_ut", "fits"), [(5.0, True), (30.0, False), (60.0, False)])
def test_a_current_that_has_not_been_seen_cannot_account_for_a_magnet(field_ut, fits):
    witness = new_witness(
        FIELD, nominal_model(SQUARE), lambda pose: [0.0] * 6, (0,), unlearnt_drift(), True
    )
    assert witness.hear(Look((0.0,), (0.0, 0.0, field_ut), 21, 0.0, 0.0, light=0.9)) == fits
