"""What one unit means for the next: permanent steps that wait, verdicts, and the lots' counts."""
import os

import pytest

from chips import AT26, DF021, DF081A, KIB, random_bytes
from floor import open_fifo
from stations import CONFIRMED, reasons, span, wait_for

FIRMWARE = bytes([0xFF]) + random_bytes(300)
STUCK = {"stuck_address": 0, "stuck_low": 1}
LOCKDOWN = {"lockdown": span(0, 64 * KIB)}
LOOKS = [{"identify": {}}, {"read": {"length": 64}}, {"readOtp": {}}, {"tune": {}}]


def lock_down(station):
    return station.submit(LOCKDOWN, part=DF081A, **CONFIRMED)


def test_a_permanent_step_that_waits_behind_a_failure_is_cancelled(station):
    chip = station.add()
    chip.poke(b"\0", 512 * KIB)
    with station.start().in_an_erase(chip, {"erase": span(512 * KIB, 64 * KIB)}) as ahead:
        waiting = [station.submit(station.write(FIRMWARE)), lock_down(station), lock_down(station)]
        station.post(f"/v1/jobs/{ahead}/cancel")
    write, *permanent = map(station.wait, waiting)
    assert write["state"] == "PASSED" and chip.counts.permanent_commands == 0
    for job in permanent:
        assert job["state"] == "CANCELLED" and ahead in job["units"][0]["error"]["message"]
    assert station.wait(lock_down(station))["state"] == "PASSED"


@pytest.mark.parametrize("part, between", [(DF081A, 0), (DF081A, 1), (AT26, 0), (AT26, 1)])
@pytest.mark.parametrize("is_swapped", [False, True])
def test_a_permanent_step_that_waits_is_for_the_same_chip(station, part, between, is_swapped):
    chip = station.add(part)
    gate = open_fifo(station.wire("a1", "busy").with_suffix(".gate"))
    station.start().pool()
    image = random_bytes(66 * KIB)
    first = station.submit(station.write(image))
    for _ in range(between):
        station.submit(station.write(image))
    last = station.submit({"serialize": {"pool": "sn", "address": "68K"}}, part=part, **CONFIRMED)
    os.write(gate, bytes(1))
    assert station.wait(first)["state"] == "PASSED"
    if is_swapped:
        chip.insert()
        chip.poke(image[:-1])
    os.write(gate, bytes(100))
    unit, = station.wait(last)["units"]
    assert unit["state"] == ("CANCELLED" if is_swapped else "PASSED")
    assert not is_swapped or "the chip was changed" in unit["error"]["message"]
    assert len(station.ledger()) == (not is_swapped)
    station.stop()
    os.close(gate)


def verdict(station, socket="a1"):
    shown = station.await_rest(socket)
    wait_for(lambda: "busy" not in station.get(f"/v1/sockets/{socket}").get("signals", []))
    lamps = station.get(f"/v1/sockets/{socket}").get("signals", [])
    return [lamp for lamp in lamps if lamp in ("pass", "fail")], shown["unit"]["job"]


def with_lamps(station, part=DF081A):
    chip = station.add(part)
    for line in ("busy", "pass", "fail"):
        station.wire(list(station.chips)[-1], line)
    return chip


@pytest.mark.parametrize("faults, lamp", [(STUCK, "fail"), ({}, "pass")])
def test_a_look_leaves_the_verdict_as_it_was(station, faults, lamp):
    chip = with_lamps(station)
    chip.insert(**faults)
    look = station.start().passes(LOOKS[0])[0]
    assert look["looksOnly"] and verdict(station) == ([], look["job"])
    write = station.write(FIRMWARE)
    job = station.run(write)["id"]
    for step, fields in [*((step, {}) for step in LOOKS), (write, {"dryRun": True}),
                         ({"read": {"start": "2M"}}, {})]:
        look = station.run(step, **fields)["id"]
        assert verdict(station) == ([lamp], job)
        assert station.get("/v1/sockets/a1")["look"]["job"] == look


@pytest.mark.parametrize("part", [DF081A, AT26])
def test_a_look_that_finds_another_chip_takes_the_pass_away(station, part):
    chip = with_lamps(station, part)
    job = station.start().passes(station.write(FIRMWARE[1:], offset=8 * KIB))[0]["job"]
    for _ in range(2):
        station.passes(LOOKS[0])
        assert verdict(station) == (["pass"], job)
    chip.insert()
    look = station.passes(LOOKS[0])[0]["job"]
    assert verdict(station) == ([], look)


@pytest.mark.parametrize("size, stands", [(20 * KIB, True), (100 * KIB, False)])
def test_a_pass_stands_only_on_a_chip_that_is_seen_to_hold_all_that_was_written(station, size,
                                                                                stands):
    chip = with_lamps(station, AT26)
    image = random_bytes(size)
    job = station.start().passes(station.write(image))[0]["job"]
    before = chip.counts.bytes_read
    look = station.passes(LOOKS[0])[0]["job"]
    assert verdict(station) == ((["pass"], job) if stands else ([], look))
    assert chip.counts.bytes_read - before <= 64 * KIB
    station.passes(station.write(image))
    chip.insert()
    chip.poke(image[:9999] + bytes([image[9999] ^ 1]) + image[10000:])
    job = station.passes(LOOKS[0])[0]["job"]
    assert verdict(station) == ([], job)


@pytest.mark.parametrize("part", [DF081A, AT26, "W25Q80DV"])
@pytest.mark.parametrize("restarts", [False, True])
def test_only_a_job_that_makes_good_what_failed_changes_a_fail(station, part, restarts):
    chip = with_lamps(station, part)
    chip.insert(**STUCK)
    write = station.start().write(FIRMWARE)
    failed = station.run(write)["units"][0]
    if restarts:
        station.crash()
        station.start()
    chip.faults.stuck_low = 0
    for step in ({"protect": {}}, {"unprotect": {}}, station.write(b"beside", offset=64 * KIB),
                 station.write(FIRMWARE[:9])):
        unit, = station.passes(step)
        assert verdict(station) == (["fail"], failed["job"])
        assert unit["standingFailure"] == failed["number"]
    for step in (write, {"protect": {}}):
        job = station.passes(step)[0]["job"]
        assert verdict(station) == (["pass"], job)


@pytest.mark.parametrize("part", [DF081A, AT26])
def test_the_next_chip_does_not_inherit_a_fail(station, part):
    chip = with_lamps(station, part)
    chip.insert(**STUCK)
    station.start().run(station.write(FIRMWARE * 100))
    chip.insert()
    job = station.passes({"protect": {}})[0]["job"]
    assert verdict(station) == (["pass"], job)


def ready_for_lots(station, part):
    chip = station.add(part)
    station.start().pool()
    steps = [station.write(FIRMWARE), {"serialize": {"pool": "sn", "address": 4 * KIB}}]
    for name in ("fw", "rework"):
        station.recipe(*steps, name=name, part=part)
    return chip


def ended(station, lot, count):
    def units():
        found = station.get(f"/v1/units?lot={lot}").get("units", [])
        return len(found) == count and "endTime" in found[0] and found
    return wait_for(units, f"unit {count} of {lot}")


def put_in_again(station, chip, stuck_low=0):
    chip.pull()
    station.wait_until("/v1/sockets/a1", occupancy="EMPTY")
    chip.faults.stuck_address, chip.faults.stuck_low = 0, stuck_low
    chip.reinsert()


@pytest.mark.parametrize("part", [DF021, AT26])
def test_a_chip_that_passed_and_then_failed_leaves_the_count(station, part):
    chip = ready_for_lots(station, part)
    station.start_lot(5)
    ended(station, "L1", 1)
    put_in_again(station, chip, stuck_low=1)
    failure, first = ended(station, "L1", 2)
    assert failure["revokedFrom"] == ["L1"] and first["revoked"]
    lot = station.get("/v1/lots/L1")
    assert (lot["passed"], lot["failed"], lot["revoked"], lot["yieldPercent"]) == (0, 1, 1, 0)
    assert lot["bySocket"] == [{"socket": "a1", "passed": 0, "failed": 1}]
    put_in_again(station, chip)
    assert "repeat" not in ended(station, "L1", 3)[0]
    assert station.get("/v1/lots/L1")["passed"] == 1
    station.post("/v1/lots/L1/pause")
    assert reasons(station.run({"blankCheck": {}})) == ["NOT_BLANK"]
    assert station.get("/v1/lots/L1")["passed"] == 0


@pytest.mark.parametrize("part", [DF021, AT26])
def test_a_chip_counts_once_for_each_recipe_revision(station, part):
    chip = ready_for_lots(station, part)
    for name, recipe, passed in [("L1", "fw", 1), ("L2", "fw", 0), ("L3", "rework", 1)]:
        station.start_lot(5, name, recipe)
        if name != "L1":
            put_in_again(station, chip)
        assert ended(station, name, 1)[0]["state"] == "PASSED"
        assert station.post(f"/v1/lots/{name}/close")["passed"] == passed
