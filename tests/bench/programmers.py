"""A blank write through each emulated programmer, beside flashrom's through the same one."""
import concurrent.futures
import subprocess
import time

from chips import BIN, DF081A, FLASHROM, random_bytes
from devices import KINDS
from rig import heading, row, scratch
from stations import Station

FAST = "spispeed=30M"
# The name, the kind of device, the parameters for both programs, ours alone, and the target.
ROWS = [("serprog, ideal", "serprog", FAST, "", 1), ("stacksmashing", "stacksmashing", FAST, "", 1),
        ("Riku_V", "riku_v", FAST, "", 1), ("stm32-vserprog", "vserprog", FAST, "", 1),
        ("opensensor", "opensensor", FAST, "", 1),
        ("serprog, ideal, `pipeline=yes`", "serprog", FAST, "pipeline=yes", 0.65),
        ("Riku_V, `pipeline=yes`", "riku_v", FAST, "pipeline=yes", 0.65),
        ("FT232H", "ftdi", "divisor=2", "", 0.65), ("FT2232D", "ft2232d", "", "", 1),
        ("CH341A", "ch341a", "", "", 0.65),
        ("CH341A, `pipeline=yes`", "ch341a", "", "pipeline=yes", 0.65),
        ("CH347", "ch347", FAST, "", 0.65)]
# They sleep most of the time.
AT_ONCE = 4


def line_of(device, *parameters):
    name, _, own = device.programmer.partition(":")
    return f"{name}:" + ",".join(filter(None, [own, *parameters]))


def timed(kind, part, write):
    with scratch() as folder:
        station = Station(folder)
        device = KINDS[kind](station, part, speed=100)
        image = random_bytes(device.chip.size)
        env = {**station.env, "XDG_STATE_HOME": str(folder)}
        try:
            start = time.monotonic()
            subprocess.run([*write(device), station.file("image.bin", image)], env=env, check=True,
                           capture_output=True)
            duration = time.monotonic() - start
            assert device.chip.cells() == image and not device.violations
        finally:
            station.close()
            device.close()
    return duration


def measure(part, their_name, name, kind, both, own, target):
    ours = timed(kind, part, lambda device: [
        BIN / "flashgang", "-p", line_of(device, both, own), "write"])
    theirs = timed(kind, part, lambda device: [
        FLASHROM, "-p", line_of(device, both), "-c", their_name, "-w"])
    return name, part, f"{ours:.1f} s", f"{theirs:.1f} s", f"{ours / theirs:.2f}x", f"{target:.2f}x"


def programmers():
    version = subprocess.check_output([FLASHROM, "--version"], text=True).split(" on ")[0]
    heading("a blank chip, 1 ms a round trip", "part", "flashgang -p", version, "ratio", "target")
    with concurrent.futures.ThreadPoolExecutor(AT_ONCE) as pool:
        for result in [pool.submit(measure, *names, *each)
                       for names in [(DF081A, DF081A), ("W25Q16JV", "W25Q16.V")] for each in ROWS]:
            row(*result.result())
