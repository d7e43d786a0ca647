"""The short form of the fault campaign."""
import pytest

import campaign


@pytest.mark.parametrize("first", [0, 50, 100])
def test_no_fault_breaks_a_promise(first):
    found, counts = campaign.play(range(first, first + 50))
    assert found == [] and counts["second try", "PASSED"]


def test_the_campaign_finds_a_verify_that_is_broken():
    found, _ = campaign.play(range(30), "flashgangd-blind")
    assert any(line.startswith("false PASS") for line in found)
