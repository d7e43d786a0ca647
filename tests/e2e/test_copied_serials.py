"""Serials in the array: images that carry them, chips that share them, and writes over them."""
import csv
import io
import shutil
import subprocess

import pytest

from chips import AT26, DF081A, KIB, random_bytes
from stations import CONFIRMED, reasons, span, wait_for

AT = 4 * KIB
FIRMWARE = random_bytes(300)
GOLDEN = FIRMWARE.ljust(AT, b"\xff") + b"FG-000001"


def serialize(**fields):
    return {"serialize": {"pool": "sn", "address": AT, **fields}}


def run(station, sockets, *steps, part=AT26, **fields):
    return station.run(*steps, sockets=sockets.split(), part=part, **CONFIRMED, **fields)


def outcomes(job):
    return [unit["serial"] if unit["state"] == "PASSED" else unit["error"]["reason"]
            for unit in job["units"]]


def serialized_first(station, count, part=AT26):
    chips = [station.add(part) for _ in range(count)]
    station.start().pool()
    job = run(station, "a1", station.write(FIRMWARE), serialize(), part=part)
    assert outcomes(job) == ["FG-000001"]
    return chips


def test_a_serial_that_an_image_put_there_proves_nothing(station):
    first, second, _ = serialized_first(station, 3)
    golden = station.file("golden.bin", first.cells(0, 8 * KIB))
    for dry_run in (["--dry-run"], []):
        assert "carries the serial FG-000001 at 0x001000" in station.cli(
            "write", golden, "--socket", "a2", "--socket", "a3", *dry_run)
        assert station.ledger()[0].get("copies") == (None if dry_run else 2)
    assert outcomes(run(station, "a1 a2 a3", serialize())) == ["SERIAL_IN_USE"] * 3
    first.pull()
    station.crash()
    assert outcomes(run(station.start(), "a2", serialize())) == ["SERIAL_IN_USE"]
    assert outcomes(run(station, "a2", serialize(allowOtherData=True))) == ["FG-000002"]
    assert second.cells(AT, 9) == b"FG-000002"


def test_a_copy_in_two_pieces_is_still_a_copy(station):
    first, _ = serialized_first(station, 2)
    first.pull()
    for start in (AT, AT + 4):
        station.passes(station.write(GOLDEN[start:start + 5], offset=start), sockets=["a2"])
    assert outcomes(run(station, "a2", serialize())) == ["SERIAL_IN_USE"]


def test_a_golden_image_may_be_written_and_serialized_in_one_job(station):
    serialized_first(station, 3)
    job = run(station, "a2 a3", station.write(GOLDEN), serialize())
    assert sorted(outcomes(job)) == ["FG-000002", "FG-000003"]
    assert not any("replacedSerials" in unit for unit in job["units"])
    assert outcomes(run(station, "a1", station.write(GOLDEN), serialize())) == ["FG-000001"]
    assert [line["state"] for line in station.ledger()] == ["WRITTEN"] * 3


def test_a_placeholder_that_becomes_a_serial_proves_nothing(station):
    first, _ = station.add(AT26), station.add(AT26)
    station.start().pool()
    station.passes(station.write(GOLDEN))
    assert outcomes(run(station, "a1", serialize(allowOtherData=True))) == ["FG-000001"]
    first.pull()
    assert outcomes(run(station, "a2", serialize(allowOtherData=True))) == ["FG-000002"]


@pytest.mark.parametrize("sockets", ["a2", "a1 a2", "a1"])
def test_a_serial_that_another_socket_holds_proves_nothing(station, sockets):
    _, second, _ = serialized_first(station, 3)
    second.poke(GOLDEN)
    job = run(station, sockets, serialize())
    assert set(outcomes(job)) == {"SERIAL_IN_USE"}
    assert any("holds the serial FG-000001 too" in warning
               for unit in job["units"] for warning in unit.get("warnings", []))


def test_a_chip_that_has_moved_to_another_socket_keeps_its_serial(station):
    first, second, _ = serialized_first(station, 3)
    second.poke(GOLDEN)
    first.insert()
    unit, = run(station, "a2", serialize())["units"]
    assert unit["alreadyDone"] and unit["state"] == "PASSED"


def test_after_a_restore_earlier_serials_prove_nothing(station):
    first, _ = serialized_first(station, 2)
    station.cli("backup", "saved")
    station.passes(station.write(GOLDEN), sockets=["a2"])
    first.pull()
    station.stop()
    shutil.rmtree(station.folder / "state")
    subprocess.run([station.daemon, "--config", station.config, "--restore", "saved"],
                   cwd=station.folder, check=True)
    station.start().post("/v1/serialPools/sn/resume", {"skip": 0})
    assert outcomes(run(station, "a2", serialize())) == ["SERIAL_IN_USE"]


@pytest.mark.parametrize("part", [AT26, DF081A])
@pytest.mark.parametrize("how", ["write", "erase", "rest"])
def test_a_write_over_a_serial_is_told(station, part, how):
    serialized_first(station, 1, part)
    step = {"write": station.write(b"x", offset=AT + 8), "erase": {"erase": span(AT, AT)},
            "rest": station.write(FIRMWARE, rest="ERASE")}[how]
    unit, = station.passes(station.write(b"beside", offset=AT + 9))
    assert "replacedSerials" not in unit
    unit, = station.passes(step, dryRun=True)
    assert unit["warnings"] == ["it would write over the serial FG-000001"]
    assert station.ledger()[0]["state"] == "WRITTEN"
    unit, = station.passes(step)
    assert unit["replacedSerials"] == ["FG-000001"]
    assert unit["warnings"] == ["it wrote over the serial FG-000001"]
    assert "REPLACED" in station.cli("serials", "--state", "REPLACED")


@pytest.mark.parametrize("part", [AT26, DF081A])
def test_a_serial_that_is_put_back_is_not_replaced(station, part):
    serialized_first(station, 1, part)
    unit, = run(station, "a1", {"erase": span(0, 8 * KIB)}, serialize(), part=part)["units"]
    assert unit["serial"] == "FG-000001" and "replacedSerials" not in unit
    assert station.ledger()[0]["state"] == "WRITTEN"


def test_a_write_that_was_refused_has_replaced_nothing(station):
    serialized_first(station, 1, DF081A)
    run(station, "a1", {"lockdown": span(0, 64 * KIB)}, part=DF081A)
    job = station.run({"erase": span(AT, AT)})
    assert reasons(job) == ["LOCKED_DOWN"] and "replacedSerials" not in job["units"][0]
    assert station.ledger()[0]["state"] == "WRITTEN"


def test_the_ledger_knows_before_the_erase(station):
    chip, = serialized_first(station, 1)
    erases, chip.faults.time_percent = chip.counts.erases, 100000
    job = station.submit({"erase": span(AT, AT)})
    wait_for(lambda: chip.counts.erases > erases)
    station.crash()
    unit, = station.start().wait(job)["units"]
    assert unit["warnings"] == ["it may have written over the serial FG-000001"]
    assert station.ledger()[0]["state"] == "REPLACED"


def test_every_serial_of_a_record_is_found_and_reported(station):
    station.add()
    station.start().pool()
    station.pool("mac", encoding="MAC", next=0x020000001000, end=0x020000001FFF)
    station.recipe({"serialize": {"fields": [{"pool": "sn"}, {"pool": "mac"}]}})
    station.start_lot(1)
    station.wait_until("/v1/lots/L1", state="COMPLETED")
    mac = "02:00:00:00:10:00"
    assert f"FG-000001,{mac}" in station.cli("units", "--serial", mac).replace(", ", ",")
    row, = csv.DictReader(io.StringIO(station.get("/v1/lots/L1/report").decode("utf-8-sig")))
    assert (row["serial"], row["serials"]) == ("FG-000001", f"FG-000001 | {mac}")
