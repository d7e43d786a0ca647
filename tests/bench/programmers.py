"""A blank write through each emulated programmer, beside flashrom's through the same one."""
import subprocess
import time

from chips import DF081A, random_bytes
from devices import Ch341Device, FtdiDevice, SerprogDevice
from rig import heading, row, scratch
from stations import Station

ROWS = [("serprog, on a pty", SerprogDevice, ",spispeed=30M", "0.80x"),
        ("FT232H", FtdiDevice, ",divisor=2", "1.00x"), ("CH341A", Ch341Device, "", "1.00x")]


def timed(device, image, write):
    device.chip.insert()
    start = time.monotonic()
    write()
    duration = time.monotonic() - start
    assert device.chip.cells() == image and not device.violations
    return duration


def programmers():
    heading("a blank chip, 1 ms a round trip", "part", "flashgang", "flashrom", "ratio", "target")
    for part, theirs_name in [(DF081A, DF081A), ("W25Q16JV", "W25Q16.V")]:
        for name, kind, more, target in ROWS:
            with scratch() as folder:
                station = Station(folder)
                device = kind(station, part, speed=100)
                line = station.sections["socket a1"]["programmer"] = device.programmer + more
                image = random_bytes(device.chip.size)
                path = station.file("image.bin", image)
                try:
                    station.start()
                    ours = timed(device, image, lambda: station.cli("write", path))
                    station.stop()
                    theirs = timed(device, image, lambda: subprocess.run(
                        ["/usr/sbin/flashrom", "-p", line, "-c", theirs_name, "-w", path],
                        env=station.env, check=True, capture_output=True))
                finally:
                    station.close()
                    device.close()
            row(name, part, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.2f}x", target)
