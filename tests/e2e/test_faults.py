"""The short forms of the fault campaigns."""
import subprocess

import pytest

import board_campaign
import campaign
import gang_campaign
from chips import BIN

pytestmark = pytest.mark.long


@pytest.mark.parametrize("first", [0, 50, 100])
def test_no_fault_breaks_a_promise(first):
    found, counts = campaign.play(range(first, first + 50))
    assert found == [] and counts["second try", "PASSED"]


def test_the_campaign_finds_a_verify_that_is_broken():
    found, _ = campaign.play(range(30), "flashgangd-blind")
    assert any(line.startswith("false PASS") for line in found)


def test_no_mixed_gang_breaks_a_promise():
    found, counts = gang_campaign.play(range(12))
    assert found == [] and counts["shared pages"]


def test_no_fault_lets_half_an_image_boot_or_locks_a_dead_board():
    found, counts = board_campaign.play(range(20))
    assert found == [] and counts["FAILED"]


# In the second, a wire fails, and an erase then blanks the bytes that had proved it.
@pytest.mark.parametrize("runs, seed", [("3000", "0"), ("1", "196526")])
def test_no_fault_of_the_cells_breaks_a_promise(runs, seed):
    done = subprocess.run([BIN / "cell-campaign", runs, seed], capture_output=True, text=True)
    assert done.stdout.endswith(f"{runs} runs, 0 broken promises\n"), done.stdout + done.stderr
