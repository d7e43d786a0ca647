"""Serials in the array: images that carry them, chips that share them, and writes over them."""
import contextlib
import csv
import http.server
import io
import json
import lzma
import pathlib
import sqlite3
import threading

import pytest

from chips import AT26, DF081A, KIB, random_bytes
from stations import CONFIRMED, CRAWLING, reasons, span, wait_for

AT = 4 * KIB
FIRMWARE = random_bytes(300)
GOLDEN = FIRMWARE.ljust(AT, b"\xff") + b"FG-000001"
VERSION_1_BACKUP = pathlib.Path(__file__).parents[1] / "releases/0.1.0/backup.db.xz"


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


@pytest.mark.parametrize("part", [AT26, DF081A, "W25Q80DV"])
def test_no_image_puts_a_serial_on_another_chip(station, part):
    first, second = serialized_first(station, 2, part)
    station.cli("read", "golden.bin", "--length", "8K", "--socket", "a1")
    for dry_run in (["--dry-run"], []):
        assert "carries the serial FG-000001" in station.cli(
            "write", "golden.bin", "--socket", "a2", *dry_run, status=1)
    assert not second.counts.programs
    station.cli("write", "golden.bin", "--socket", "a2", "--keep", "0x1000+9")
    station.cli("write", "golden.bin", "--socket", "a1")
    assert (first.cells(AT, 9), second.cells(AT, 9)) == (b"FG-000001", b"\xff" * 9)
    assert states(station) == {"FG-000001": ("WRITTEN", 0)}


def test_a_copy_in_two_pieces_is_still_a_copy(station):
    serialized_first(station, 2)
    steps = [station.write(GOLDEN[start:start + 5], offset=start) for start in (AT, AT + 4)]
    assert reasons(station.run(*steps, sockets=["a2"])) == ["SERIAL_IN_USE"]
    station.passes(steps[0], sockets=["a2"])
    assert reasons(station.run(steps[1], sockets=["a2"])) == ["SERIAL_IN_USE"]


def test_a_job_that_fails_before_its_own_serial_leaves_no_copy(station):
    _, second = serialized_first(station, 2)
    job = run(station, "a2", station.write(GOLDEN), {"blankCheck": {}}, serialize())
    assert outcomes(job) == ["NOT_BLANK"] and second.cells(0, AT + 9) == GOLDEN[:AT] + b"\xff" * 9


@pytest.mark.parametrize("part", [AT26, DF081A, "W25Q80DV"])
def test_a_serial_moves_to_a_replacement_only_when_told_and_the_ledger_knows(station, part):
    first, second = serialized_first(station, 2, part)
    assert "one socket" in station.refuse(station.write(GOLDEN, moveSerials=True))
    station.cli("write", station.file("golden.bin", GOLDEN), "--socket", "a2", "--move-serials")
    line, = station.ledger()
    assert second.cells(AT, 9) == b"FG-000001" and line["moves"][0]["socket"] == "a2"
    assert line["moves"][0].get("fromUniqueId", "") == first.unique_id
    assert line.get("uniqueId", "") == second.unique_id
    assert reasons(run(station, "a1", serialize(), part=part)) != ["PASSED"]
    assert outcomes(run(station, "a2", serialize(), part=part)) == [
        "SERIAL_IN_USE" if part == AT26 else "FG-000001"]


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


def test_a_socket_that_does_not_answer_leaves_the_serial_unproven(station):
    serialized_first(station, 1)
    station.stop()
    other = station.add(AT26, **CRAWLING)
    look = station.start().submit({"read": {}}, sockets=["a2"])
    wait_for(lambda: other.counts.bytes_read > 4 * KIB)
    unit, = run(station, "a1", serialize())["units"]
    assert unit["error"]["reason"] == "SERIAL_IN_USE" and "in time" in unit["warnings"][0]
    station.post(f"/v1/jobs/{look}/cancel")
    assert outcomes(run(station, "a1", serialize())) == ["FG-000001"]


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
    with station.in_an_erase(chip, {"erase": span(AT, AT)}) as job:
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


def states(station):
    return {line["serial"]: (line["state"], line.get("copies", 0)) for line in station.ledger()}


def with_sn1(station, count=2, part=AT26, **pool):
    chips = [station.add(part) for _ in range(count)]
    station.start().pool(**{"format": "SN{n}", "next": 1, "step": 9, **pool})
    assert outcomes(run(station, "a1", serialize(), part=part)) == ["SN1"]
    return chips


@pytest.mark.parametrize("pool, longer", [({}, "SN10"),
                                          ({"format": "SN{n:X}", "step": 25}, "SN1A")])
def test_a_serial_is_not_taken_for_one_that_it_starts_with(station, pool, longer):
    with_sn1(station, **pool)
    for sockets, serials in [("a2", [longer]), ("a1", ["SN1"]), ("a2", [longer]),
                             ("a1 a2", ["SN1", longer])]:
        assert outcomes(run(station, sockets, serialize())) == serials
    unit, = station.passes({"erase": span(AT, AT)}, sockets=["a2"])
    assert unit["replacedSerials"] == [longer]
    assert states(station) == {"SN1": ("WRITTEN", 0), longer: ("REPLACED", 0)}


def test_a_longer_number_that_the_ledger_lacks_is_other_data(station):
    _, second = with_sn1(station)
    unit, = station.passes(station.write(b"SN1234", offset=AT), sockets=["a2"])
    assert "warnings" not in unit
    assert outcomes(run(station, "a1 a2", serialize())) == ["SN1", "NOT_BLANK"]
    assert second.cells(AT, 6) == b"SN1234" and states(station) == {"SN1": ("WRITTEN", 0)}


@pytest.mark.parametrize("part", [AT26, DF081A])
def test_a_digit_behind_a_serial_replaces_it(station, part):
    with_sn1(station, 1, part)
    unit, = station.passes(station.write(b"SN1234", offset=AT))
    assert unit["replacedSerials"] == ["SN1"]
    station.passes(station.write(FIRMWARE))
    assert states(station) == {"SN1": ("REPLACED", 0)}


def test_a_copy_is_seen_whatever_else_follows_it(station):
    _, second = with_sn1(station)
    second.poke(b"SN1\0", AT)
    assert outcomes(run(station, "a1", serialize())) == ["SERIAL_IN_USE"]


def test_a_record_may_start_with_a_digit_where_another_ends(station):
    with_sn1(station, 1)
    station.pool("id", format="{n}", next=77)
    for _ in range(2):
        unit, = run(station, "a1", serialize(), serialize(pool="id", address=AT + 3))["units"]
        assert unit["serials"] == ["SN1", "77"] and "warnings" not in unit
    assert states(station) == {"SN1": ("WRITTEN", 0), "77": ("WRITTEN", 0)}


def test_a_serial_is_not_written_where_it_would_read_as_another(station):
    with_sn1(station, part=DF081A)
    assert outcomes(run(station, "a2", serialize(), part=DF081A)) == ["SN10"]
    station.chips["a1"].poke(b"SN10", AT)
    job = run(station, "a1", serialize(), part=DF081A)
    assert outcomes(job) == ["SERIAL_IN_USE"]


def test_a_factory_id_tells_a_serial_from_the_digits_behind_it(station):
    station.add(DF081A)
    station.start().pool()
    unit, = run(station, "a1", station.write(b"2031", offset=AT + 9), serialize(),
                part=DF081A)["units"]
    assert "a digit follows the serial FG-000001" in unit["warnings"][0]
    assert station.passes({"erase": span(AT, AT)})[0]["replacedSerials"] == ["FG-000001"]


class DigitProvider(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        body = json.dumps({"pieces": [{"address": AT + 3, "data": "Nzc3"}]}).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


def test_a_key_behind_a_serial_is_no_part_of_it(station):
    with http.server.HTTPServer(("127.0.0.1", 0), DigitProvider) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        station.sections["provider keys"] = {"url": f"http://127.0.0.1:{server.server_port}/",
                                             "secret": "0123456789abcdef" * 2}
        chip, = with_sn1(station, 1)
        unit, = station.passes({"provision": {"provider": "keys",
                                              "ranges": [{"start": AT + 3, "length": 3}]}})
    assert chip.cells(AT, 6) == b"SN1777" and "replacedSerials" not in unit
    assert outcomes(run(station, "a1", serialize())) == ["SN1"]


def test_a_placeholder_that_the_same_job_wrote_proves_nothing(station):
    first, second = station.add(AT26), station.add(AT26)
    station.start().pool()
    steps = station.write(GOLDEN), serialize()
    station.passes(steps[0], sockets=["a2"])
    second.pull()
    assert outcomes(run(station, "a1", *steps)) == ["FG-000001"]
    first.pull()
    second.reinsert()
    assert outcomes(run(station, "a2", *steps)) == ["FG-000002"]


def test_a_serial_that_went_to_another_part_proves_nothing(station):
    _, second = station.add(AT26), station.add("SFDP-8M-3V3")
    station.start().pool()
    assert outcomes(run(station, "a1", serialize())) == ["FG-000001"]
    second.poke(GOLDEN)
    part = station.passes({"identify": {}}, sockets=["a2"])[0]["part"]
    assert outcomes(run(station, "a2", serialize(), part=part)) == ["SERIAL_IN_USE"]


def turn_into_version_1(station):
    """Moves the rows of a stopped station into the tables of release 0.1.0."""
    store, = (station.folder / "state").glob("*.db")
    old = station.file("old.db", lzma.decompress(VERSION_1_BACKUP.read_bytes()))
    with contextlib.closing(sqlite3.connect(station.folder / old, isolation_level=None)) as db:
        db.execute("DROP TABLE backup_files")
        db.execute("ATTACH ? AS new", [str(store)])
        for table, in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall():
            columns = ", ".join(row[1] for row in db.execute(f"PRAGMA main.table_info({table})"))
            db.execute(f"DELETE FROM main.{table}")
            if table in ("counters", "images", "jobs", "units", "pools", "serials"):
                db.execute(f"INSERT INTO main.{table} SELECT {columns} FROM new.{table}")
    (station.folder / old).replace(store)


@pytest.mark.parametrize("use", ["write", "dry run", "verify"])
def test_an_upgrade_doubts_the_serials_that_a_read_image_may_have_copied(station, use):
    _, second, _ = serialized_first(station, 3)
    read, = station.passes({"read": {"length": 8 * KIB}}, sockets=["a1"])
    assert outcomes(run(station, "a3", serialize())) == ["FG-000002"]
    image = {"image": read["steps"][0]["read"]["image"], "format": "BIN"}
    station.run({"verify" if use == "verify" else "write": image}, sockets=["a2"],
                dryRun=use == "dry run")
    station.stop()
    store, = (station.folder / "state").glob("*.db")
    with contextlib.closing(sqlite3.connect(store, isolation_level=None)) as db:
        db.execute("UPDATE serials SET record = json_remove(record, '$.copies')")
    turn_into_version_1(station)
    station.start()
    second.pull()
    assert outcomes(run(station, "a1 a3", serialize())) == [
        "SERIAL_IN_USE" if use == "write" else "FG-000001", "FG-000002"]
