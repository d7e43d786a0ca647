"""flashrom as the outside judge of protected ranges, on every part that it can protect."""
import re
import shutil
import subprocess

import pytest

from stations import span

FLASHROM = shutil.which("flashrom", path="/usr/sbin:/usr/bin")
# A model, its supply, and flashrom 1.3's name for it.
PARTS = [
    ("W25Q64JV", 3.3, "W25Q64JV-.Q"),
    ("W25Q64JV", 3.3, "W25Q64BV/W25Q64CV/W25Q64FV"),
    ("W25Q64JW", 1.8, "W25Q64.W"),
    ("W25Q128JV", 3.3, "W25Q128.V"),
    ("W25Q128JV-IM", 3.3, "W25Q128.V..M"),
    ("W25Q128JW", 1.8, "W25Q128.W"),
    ("W25Q128JW-IM", 1.8, "W25Q128.JW.DTR"),
    ("W25Q256JV", 3.3, "W25Q256FV"),
    ("W25Q256JV", 3.3, "W25Q256JV_Q"),
    ("W25Q256JV-IM", 3.3, "W25Q256JV_M"),
    ("GD25Q32C", 3.3, "GD25Q32(B)"),
    ("GD25Q64C", 3.3, "GD25Q64(B)"),
    ("GD25Q128E", 3.3, "GD25Q127C/GD25Q128C"),
    ("GD25Q256D", 3.3, "GD25Q256D/GD25Q256E"),
    ("GD25LQ64C", 1.8, "GD25LQ64(B)"),
    ("GD25LQ128D", 1.8, "GD25LQ128C/GD25LQ128D/GD25LQ128E"),
]
IN_FLASHROM_1_4 = {
    "GD25Q128E": "GD25Q127C/GD25Q128E",
    "GD25LQ128D": "GD25LQ128E/GD25LB128E/GD25LR128E/GD25LQ128D/GD25LQ128C",
}


def ranges_in(text):
    return [(int(start, 16), int(length, 16))
            for start, length in re.findall(r"start=(\w+) length=(\w+)", text)]


def protected(station):
    protection = station.passes({"identify": {}})[0]["steps"][0]["protection"]
    assert not protection.get("isVague")
    return [(each.get("start", 0), each["length"]) for each in protection["protected"]] or [(0, 0)]


@pytest.mark.parametrize("model, voltage, name", PARTS, ids=[name for *_, name in PARTS])
def test_flashrom_and_the_station_read_each_others_ranges(station, every, model, voltage, name):
    def flashrom(*options):
        return subprocess.run([FLASHROM, "-p", f"linux_spi:dev={chip.path}", "-c", name, *options],
                              env=station.env, check=True, text=True, capture_output=True).stdout

    if "flashrom 1.4." in subprocess.check_output([FLASHROM, "--version"], text=True):
        name = IN_FLASHROM_1_4.get(model, name)
    chip = station.add(model, voltage=voltage)
    station.allows_violations = True
    station.start()
    ranges = ranges_in(flashrom("--wp-list"))
    assert len(ranges) >= 20
    for start, length in every(ranges, 2):
        violations = chip.counts.violations
        station.passes({"protect": {**span(start, length), "only": True}} if length else
                       {"unprotect": {}})
        assert chip.counts.violations == violations
        chip.reinsert()
        assert ranges_in(flashrom("--wp-status")) == [(start, length)]
    for start, length in every(ranges[::-1], 2):
        flashrom(f"--wp-range={start},{length}")
        chip.reinsert()
        assert protected(station) == [(start, length)]
