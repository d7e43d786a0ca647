"""The short form of `./run faults-shift`."""
import pytest

import shift


@pytest.mark.parametrize("seed", [0, 1])
def test_no_move_of_a_shift_breaks_a_rule(seed):
    report, tally = shift.play(seed, 200)
    assert not report, report
    assert tally["units", "PASSED"] and tally["units", "FAILED"]
