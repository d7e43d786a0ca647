"""`flashgang diff`, which must agree with verify, and only look."""
import json
import xml.etree.ElementTree

import pytest

from chips import DF021, KIB, MIB, random_bytes
from image_files import END, hex_record, uf2
from stations import wait_for
from test_firmware_maps import coreboot
from test_private_calls import Desk


def diff(station, *arguments, status):
    process = station.spawn("diff", "--json", *arguments)
    out, err = process.communicate()
    assert process.returncode == status and not err, out + err
    return json.loads(out)["units"]


def test_it_shows_where_and_how_a_chip_differs_and_changes_nothing(station):
    same, other, absent = (station.add() for _ in range(3))
    data = b"version 1.0" + bytes(range(1, 246)) + b"\xff" * 256
    same.poke(data)
    other.poke(data[:8] + b"2" + data[9:0x40] + b"\xff" * 4 + data[0x44:0x1F0] + b"\x00")
    absent.pull()
    before = other.cells()
    station.start().file("fw.bin", data)
    assert station.cli("diff", "fw.bin", "--socket", "a2", "--limit", "2", status=1) == """\
a2
RANGE              DIFFER  HOW
0x000008-0x000008  1 of 1  other data
0x000040-0x000043  4 of 4  the chip has FF where the file has data
... and 1 more; --limit shows more ranges

 0x000000  file  76 65 72 73 69 6F 6E 20  31 2E 30 01 02 03 04 05  |version 1.0.....|
           chip  .. .. .. .. .. .. .. ..  32 .. .. .. .. .. .. ..  |        2       |
 0x000040  file  36 37 38 39 3A 3B 3C 3D  3E 3F 40 41 42 43 44 45  |6789:;<=>?@ABCDE|
           chip  FF FF FF FF .. .. .. ..  .. .. .. .. .. .. .. ..  |....            |
... and 1 more; --limit shows more rows

SOCKET  RESULT     PART        DETAIL
a2      DIFFERENT  AT25DF081A  6 of 512 bytes differ, in 3 ranges
0 of 1 the same.
"""
    assert "512 bytes match" in station.cli("diff", "fw.bin", "--socket", "a1")
    units = diff(station, "fw.bin", "--all", "--junit", "out.xml", status=1)
    assert [unit["result"] for unit in units] == ["SAME", "DIFFERENT", "NOT_READ"]
    assert units[1]["ranges"][2] == {"start": 0x1F0, "length": 1, "bytesDiffering": 1,
                                     "kind": "FILE_BLANK"}
    suite = xml.etree.ElementTree.parse(station.folder / "out.xml").find("testsuite")
    assert [each.get("type") for each in suite.iter("failure")] == ["VERIFY_MISMATCH", "NO_CHIP"]
    assert other.cells() == before and not other.counts.programs + other.counts.erases
    assert all(unit.get("dryRun") or unit.get("looksOnly")
               for unit in station.get("/v1/units")["units"])


def test_it_counts_as_verify_does_with_every_way_to_place_a_file(station):
    chips = [station.add(speed=1), station.add(DF021, speed=1)]
    station.start().file("a.bin", random_bytes(5000))
    station.file("b.rpd", random_bytes(300, 1))
    below_base = hex_record(4, 0, b"\x8f\xff") + hex_record(0, 0xFFF0, b"low")
    station.file("far.hex", below_base + hex_record(4, 0, b"\x90\x00") + "".join(
        hex_record(0, 700 * number + 5, random_bytes(9, number)) for number in range(40)) + END)
    station.file("c.uf2", uf2([(0x10000100, random_bytes(256, 2))]))
    station.file("layout", "0:fff boot\n2000:3fff app\n")
    chips[0].poke(random_bytes(64 * KIB, 3))
    for arguments in [
        "a.bin --offset 0x1003", "a.bin@0x3000 c.uf2@0x5000 --format BIN --erase-rest --keep 0+9",
        "b.rpd --bit-order LSB_FIRST", "c.uf2 --base 0x10000000",
        "far.hex --base 0x90000000 --offset 64 --range 0+20000",
        "a.bin@app --layout layout", "a.bin --layout layout --region boot --range 4500+8K "
        "--erase-rest --keep 100-199",
    ]:
        words = [*arguments.split(), "--all"]
        job = json.loads(station.spawn("verify", "--json", *words).communicate()[0])
        assert [unit["bytesDiffering"] for unit in diff(station, *words, status=1)] == [
            unit["steps"][0]["differences"]["bytes"] for unit in job["units"]], arguments
        station.cli("write", *words)
        diff(station, *words, status=0)


def test_it_needs_no_station(station):
    desk = Desk(station)
    chip = desk.plug()
    assert "the chip has FF" in desk.cli("diff", "fw.bin", status=1)
    chip.poke((station.folder / "fw.bin").read_bytes())
    assert "1 of 1 the same" in desk.cli("diff", "fw.bin")


def test_regions_come_from_each_chips_own_map(station):
    chip = station.add(speed=1)
    chip.poke(coreboot(station.start(), "old.rom", 1))
    coreboot(station, "new.rom", 5)
    station.file("vpd.bin", chip.cells(228 * KIB, KIB))
    unit, = diff(station, "new.rom", "--fmap", "--region", "RW_VPD", status=1)
    assert (unit["bytesCompared"], unit["ranges"][0]["start"]) == (KIB, 228 * KIB)
    diff(station, "vpd.bin@RW_VPD", "--fmap", status=0)


@pytest.mark.parametrize("floats_low", [False, True])
def test_a_chip_that_was_not_read_well_is_never_the_same(station, floats_low):
    chip = station.add()
    data = (b"\x00" if floats_low else b"\xff") * MIB
    chip.poke(data)
    station.start().file("fw.bin", data)
    diff(station, "fw.bin", status=0)
    chip.pull(floats_low)
    assert diff(station, "fw.bin", status=1)[0]["result"] == "NOT_READ"
    chip.reinsert()
    station.control.pull_in = station.control.messages // 2
    unit, = diff(station, "fw.bin", status=1)
    assert (unit["result"], unit["error"]["reason"]) == ("NOT_READ", "CHIP_REMOVED")


def test_a_block_in_doubt_is_not_the_same_however_it_reads(station):
    chip = station.add()
    chip.poke(b"old")
    station.start().file("blank.bin", b"\xff" * 16)
    with station.in_an_erase(chip, {"erase": {}}):
        station.crash()
    chip.reinsert()
    chip.poke(b"\xff" * MIB)
    station.start()
    wait_for(lambda: station.get("/v1/jobs")["jobs"][0]["state"] == "INTERRUPTED")
    assert diff(station, "blank.bin", status=1)[0]["result"] == "IN_DOUBT"
