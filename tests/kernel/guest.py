"""Boots Debian's armhf kernel in QEMU, with QEMU's own flash models on an i.MX6's SPI bus.

The guest's session is init.sh. Afterwards the models' files must hold the images and the old data.
"""
import json
import pathlib
import random
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading

HERE = pathlib.Path(__file__).resolve().parent
BUILD = pathlib.Path(sys.argv[1]).resolve()
ROOT = BUILD / "root"
PATIENCE_S = 600
GPIO = "/machine/soc/gpio3"
# The model, its size, its chip select on GPIO3, and the image that it gets: name, address, length.
CHIPS = [("at26df081a", 1 << 20, 20, "first.bin", 0x1234, 70000),
         ("mx25l25635e", 32 << 20, 21, "second.bin", 0x1000123, 20000),
         *[("at26df081a", 1 << 20, select, "gang.bin", 0, 131072) for select in range(26, 30)]]
# The kernel's own chip selects. The last leads nowhere, and its node is that of the gang.
NATIVE_SELECTS = [20, 21, 18]


def output(*words, **options):
    return subprocess.check_output(words, text=True, **options)


def add_program(path, guest, folder):
    if (guest / folder / path.name).exists():
        return
    shutil.copy(path, guest / folder)
    for name in re.findall(r"NEEDED.*\[(.*)\]", output("readelf", "-d", path)):
        add_program(next(ROOT.glob(f"**/lib/arm-linux-gnueabihf/{name}")), guest, "lib")


def make_initramfs(work):
    guest = work / "guest"
    for folder in ("bin", "lib", "dev", "proc", "sys"):
        (guest / folder).mkdir(parents=True)
    for program in (ROOT / "bin/busybox", BUILD / "bin/flashgangd", BUILD / "bin/flashgang"):
        add_program(program, guest, "bin")
    for module in ("gpio-mxc", "spi-imx"):
        shutil.copy(next((ROOT / "lib/modules").rglob(module + ".ko")), guest)
    shutil.copy(HERE / "init.sh", guest / "init")
    for _, _, _, name, _, length in CHIPS:
        (guest / name).write_bytes(random.Random(name).randbytes(length))
    output("sh", "-c", "find . | cpio --quiet -o -H newc >../initramfs", cwd=guest)


def make_device_tree(work):
    tree = shutil.copy(next(ROOT.glob("usr/lib/linux-image-*/imx6q-sabrelite.dtb")), work / "dtb")
    spi = output("fdtget", tree, "/aliases", "spi4").strip()
    gpio = output("fdtget", tree, output("fdtget", tree, "/aliases", "gpio2").strip(), "phandle")
    output("fdtput", "-ts", tree, spi, "status", "okay")
    output("fdtput", tree, spi, "cs-gpios",
           *(word for line in NATIVE_SELECTS for word in (gpio.strip(), str(line), "1")))
    for number in range(len(NATIVE_SELECTS)):
        node = f"{spi}/socket@{number}"
        output("fdtput", "-pts", tree, node, "compatible", "rohm,dh2228fv")
        output("fdtput", tree, node, "reg", str(number))
        output("fdtput", tree, node, "spi-max-frequency", "20000000")


def start(work):
    """QEMU starts halted, so that the lines can be wired before the guest runs."""
    ours, theirs = socket.socketpair()
    words = ["qemu-system-arm", "-M", "sabrelite", "-accel", "tcg", "-m", "512", "-nic", "none",
             "-display", "none", "-serial", "null", "-serial", "stdio", "-S", "-dtb", "dtb",
             "-kernel", next(ROOT.glob("boot/vmlinuz-*")), "-initrd", "initramfs",
             "-append", "console=ttymxc1 quiet", "-mon", "qmp,mode=control",
             "-chardev", f"socket,id=qmp,fd={theirs.fileno()}"]
    wires = {24: f"{GPIO}/unnamed-gpio-in[25]"}
    for model, _, select, *_ in CHIPS:
        words += ["-drive", f"file=chip{select},if=none,format=raw,id=file{select}",
                  "-device", f"{model},id=chip{select},bus=spi,drive=file{select}"]
        wires[select] = f"/machine/peripheral/chip{select}/ssi-gpio-cs[0]"
    qemu = subprocess.Popen(words, cwd=work, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            errors="replace", pass_fds=[theirs.fileno()])
    theirs.close()
    monitor = ours.makefile("rw")

    def command(name, **arguments):
        print(json.dumps({"execute": name, "arguments": arguments}), file=monitor, flush=True)
        answer = next(each for each in map(json.loads, monitor) if {"return", "error"} & set(each))
        assert "return" in answer, answer

    command("qmp_capabilities")
    for line, target in wires.items():
        command("qom-set", path=GPIO, property=f"unnamed-gpio-out[{line}]", value=target)
    command("cont")
    return qemu, monitor


def main(work):
    make_initramfs(work)
    make_device_tree(work)
    wanted = {}
    for _, size, select, name, address, length in CHIPS:
        file = f"chip{select}"
        wanted[file] = bytearray(random.Random(file).randbytes(size))
        (work / file).write_bytes(wanted[file])
        wanted[file][address:address + length] = (work / "guest" / name).read_bytes()
    qemu, _monitor = start(work)
    deadline = threading.Timer(PATIENCE_S, qemu.kill)
    deadline.start()
    line = ""
    for line in qemu.stdout:
        print(line, end="", flush=True)
        if line.startswith("GUEST ENDED") or "Kernel panic" in line:
            break
    qemu.terminate()
    qemu.wait()
    deadline.cancel()
    assert line.strip() == "GUEST ENDED WITH STATUS 0"
    for file, cells in wanted.items():
        assert (work / file).read_bytes() == cells, f"the file of {file} differs"
    print("The chips' files hold their images, and all their other bytes.")


with tempfile.TemporaryDirectory() as temporary:
    main(pathlib.Path(temporary))
