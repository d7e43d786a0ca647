"""Emulated serprog, FTDI and WCH programmers, each in front of a simulated chip."""
import ctypes as c
import functools
import itertools
import mmap
import subprocess

from chips import BIN, DF021, DL161, Chip, library, now
from stations import PATIENCE_S

FLIP, DROP, INSERT = range(3)
# The commands that a serprog device can be without.
OPTIONAL = {"Q_PGMNAME": 0x03, "Q_SERBUF": 0x04, "Q_BUSTYPE": 0x05, "Q_WRNMAXLEN": 0x08,
            "Q_RDNMAXLEN": 0x11, "S_BUSTYPE": 0x12, "O_SPIOP": 0x13, "S_SPI_FREQ": 0x14,
            "S_PIN_STATE": 0x15, "S_SPI_CS": 0x16}
(SWALLOWS_BEHIND_OPERATION, HANGS_BEHIND_OPERATION, HANGS_ON_FULL_FIFO, IGNORES_PIN_STATE,
 STARTS_WITH_PINS_ON, CLOCK_TURNS_PINS_ON, NEVER_ANSWERS_SELECT, SENDS_NO_EMPTY_PACKET,
 TAKES_LONGER_WRITES) = (1 << bit for bit in range(9))
# Full-speed USB moves at most 19 bulk packets in a millisecond.
ON_USB = {"packet_ns": 1000000 // 19, "serial_buffer": 0xFFFF, "max_write": 0xFFFFFF,
          "max_read": 0xFFFFFF}
NO_LIMITS = ["Q_WRNMAXLEN", "Q_RDNMAXLEN"]
# Settings of a SerprogDevice, from the sources of the firmwares in docs/programmers.md.
FIRMWARES = {
    "stacksmashing": {
        **ON_USB, "default_hz": 1000000, "max_write": 4096, "lacks": [*NO_LIMITS, "S_SPI_CS"],
        "habits": SWALLOWS_BEHIND_OPERATION | IGNORES_PIN_STATE | STARTS_WITH_PINS_ON},
    "riku_v": {**ON_USB, "default_hz": 10416666, "lacks": NO_LIMITS,
               "habits": NEVER_ANSWERS_SELECT | STARTS_WITH_PINS_ON},
    "vserprog": {
        **ON_USB, "default_hz": 9000000, "fastest_hz": 36000000, "lacks": [*NO_LIMITS, "S_SPI_CS"],
        "habits": (HANGS_BEHIND_OPERATION | SENDS_NO_EMPTY_PACKET | CLOCK_TURNS_PINS_ON
                   | STARTS_WITH_PINS_ON)},
    "opensensor": {**ON_USB, "default_hz": 8928571, "max_write": 32, "max_read": 32,
                   "serial_buffer": 64, "lacks": ["S_PIN_STATE", "S_SPI_CS"],
                   "habits": HANGS_ON_FULL_FIFO | TAKES_LONGER_WRITES},
}


def numbers(*names):
    return [(name, c.c_int64) for name in names]


class Faults(c.Structure):
    __slots__ = ()
    _fields_ = numbers("is_mute", "is_stuck", "mute_in", "nak_in", "unplug_in", "garble_in",
                       "garble_kind", "garble_at", "garble_byte")


class Record(c.Structure):
    """As in tests/devices/record.h."""
    _fields_ = numbers("latency_us", "chip_select", "pins_on", "clock_hz", "round_trips",
                       "bytes_received", "operations", "answers", "violations",
                       "commands_ahead") + [
        ("faults", Faults), ("last_violation", c.c_char * 160)]


class SerprogSettings(c.Structure):
    _fields_ = [("record", Record)] + numbers(
        "baud", "max_write", "max_read", "serial_buffer", "fastest_hz", "default_hz",
        "chip_selects", "lacks", "habits", "packet_ns", "heard")


class UsbPort(c.Structure):
    _fields_ = [("record", Record)] + numbers("bit_mode")


class UsbPlug(c.Structure):
    _fields_ = numbers("is_plugged", "generation", "kind", "order", "is_denied", "opens", "bus",
                       "address") + [("hub_ports", c.c_char * 8), ("serial", c.c_char * 64)]


def share(path, structure):
    with open(path, "a+b") as file:
        if file.tell() < c.sizeof(structure):
            file.truncate(c.sizeof(structure))
        return structure.from_buffer(mmap.mmap(file.fileno(), c.sizeof(structure)))


def recorded(name):
    return property(lambda device: getattr(device.record, name))


class Device:
    """Its chip is the station's next one: a1, a2... The station closes the chip."""

    clock_hz = recorded("clock_hz")
    round_trips = recorded("round_trips")
    bytes_received = recorded("bytes_received")
    operations = recorded("operations")
    answers = recorded("answers")
    violations = recorded("violations")
    commands_ahead = recorded("commands_ahead")
    faults = recorded("faults")
    can_let_go = True

    def __init__(self, station, part, path, record, chip_select, *, speed=5, latency_us=1000,
                 plugged=True, powers_chip=True, socket=True, **keys):
        """Unless `socket` is false, adds a socket with the device's programmer and `keys`."""
        self.name = f"a{len(station.chips) + 1}"
        self.chip = station.chips[self.name] = Chip(path.with_name(path.name + ".chip"), part,
                                                    speed)
        self.record, self.powers_chip = record, powers_chip
        self.allows_violations = False
        record.latency_us, record.chip_select = latency_us, chip_select
        vars(station).setdefault("devices", []).append(self)
        self.connect()
        if socket:
            station.sections[f"socket {self.name}"] = {
                "programmer": self.programmer, "voltage": 1.8 if part == DL161 else 3.3, **keys}
        if not plugged:
            self.unplug()

    @property
    def pins_on(self):
        return self.is_plugged and bool(self.record.pins_on)

    @property
    def last_violation(self):
        return self.record.last_violation.decode()

    def garble(self, how, answer=1, at=0, byte=0x01):
        """Spoils byte `at` of that answer from now. `byte` is what to insert, or bits to flip."""
        self.faults.garble_kind, self.faults.garble_at, self.faults.garble_byte = how, at, byte
        self.faults.garble_in = answer

    def cycle_power(self):
        self.record.pins_on = self.faults.is_mute = self.faults.is_stuck = False
        if self.powers_chip:
            library().fg_sim_set_power(self.chip.sim, False, now())
            # Long ago, since a hand takes longer than any power-up delay.
            library().fg_sim_set_power(self.chip.sim, True, c.c_uint64(0))

    def close(self):
        self.unplug()


class SerprogDevice(Device):
    """`cs` is where the chip is. S_SPI_FREQ divides `fastest_hz`. `lacks` names commands."""

    def __init__(self, station, part=DF021, *, tcp=False, path=None, baud=0, max_write=4096,
                 max_read=65536, serial_buffer=4096, fastest_hz=62500000, default_hz=12500000,
                 cs=0, chip_selects=4, lacks=(), habits=0, packet_ns=0, **options):
        self.file = station.folder / f"serprog{len(station.chips) + 1}"
        self.path = path or station.folder / f"ttyACM{len(station.chips)}"
        self.is_tcp, self.port, self.process = tcp, 0, None
        settings = self.settings = share(self.file, SerprogSettings)
        settings.baud, settings.serial_buffer = baud, serial_buffer
        settings.max_write, settings.max_read = max_write, max_read
        settings.fastest_hz, settings.default_hz = fastest_hz, default_hz
        settings.chip_selects, settings.habits, settings.packet_ns = chip_selects, habits, packet_ns
        self.can_let_go = "S_PIN_STATE" not in lacks and not habits & IGNORES_PIN_STATE
        settings.lacks = sum(1 << OPTIONAL[name] for name in lacks)
        super().__init__(station, part, self.file, settings.record, cs, **options)

    @property
    def programmer(self):
        baud, cs = self.settings.baud, self.record.chip_select
        where = (f"ip=127.0.0.1:{self.port}" if self.is_tcp else
                 f"dev={self.path}" + (f":{baud}" if baud else ""))
        return f"serprog:{where}" + (f",cs={cs}" if cs else "")

    def has_heard(self, command):
        return bool(self.settings.heard >> OPTIONAL[command] & 1)

    @property
    def is_plugged(self):
        return self.process is not None and self.process.poll() is None

    def connect(self):
        where = ["tcp", str(self.port)] if self.is_tcp else ["pty", self.path]
        self.process = subprocess.Popen([BIN / "serprog-device", self.file, self.chip.path, *where],
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        with self.process.stdout:
            self.port = int(self.process.stdout.readline())

    def plug(self):
        """It comes back at the same path or port."""
        self.unplug()
        self.cycle_power()
        self.connect()

    def unplug(self):
        process, self.process = self.process, None
        if process:
            process.stdin.close()
            try:
                assert process.wait(PATIENCE_S) == 0
            finally:
                process.kill()


class UsbDevice(Device):
    """`usb_path` is spelt as in sysfs. `usb.order` sorts the list, and `usb.is_denied` bars it."""

    KINDS = {"232H": (0, "A"), "2232H": (1, "AB"), "4232H": (2, "ABCD"), "CH341A": (3, "A"),
             "2232D": (4, "AB"), "CH347T": (5, "A"), "CH347F": (6, "A")}
    pluggings = itertools.count()

    def __init__(self, station, part, kind, port, chip_select, *, beside=None, serial=None,
                 usb_path=None, denied=False, **options):
        number = len(station.chips) + 1
        if beside:
            self.stem, self.usb, self.ports = beside.stem, beside.usb, beside.ports
        else:
            self.stem, self.ports = station.folder / f"usb{number}", []
            self.usb = share(self.stem.with_suffix(".plug"), UsbPlug)
            self.usb.kind, letters = self.KINDS[kind]
            self.usb.serial, self.usb.is_denied = (serial or "").encode(), denied
            self.usb_path = usb_path or f"1-1.{number}"
            for letter in letters:
                self.stem.with_suffix(f".{letter}").touch()
        path = self.stem.with_suffix(f".{port}")
        self.state = share(path, UsbPort)
        self.ports.append(self)
        super().__init__(station, part, path, self.state.record, chip_select, **options)

    @property
    def usb_path(self):
        return f"{self.usb.bus}-" + ".".join(map(str, self.usb.hub_ports))

    @usb_path.setter
    def usb_path(self, path):
        bus, ports = path.split("-")
        self.usb.bus, self.usb.hub_ports = int(bus), bytes(map(int, ports.split(".")))

    @property
    def is_plugged(self):
        return bool(self.usb.is_plugged)

    def connect(self):
        if not self.is_plugged:
            self.usb.order = next(self.pluggings)
            self.usb.address = 2 + self.usb.order % 126
            self.usb.generation += 1
            self.usb.is_plugged = True

    def plug(self, usb_path=None):
        """It comes back with a new address, at the end of the list."""
        self.unplug()
        self.usb_path = usb_path or self.usb_path
        for port in self.ports:
            port.cycle_power()
        self.connect()

    def unplug(self):
        self.usb.is_plugged = False


class FtdiDevice(UsbDevice):
    """With `beside`, it is another port of that device."""

    def __init__(self, station, part=DF021, *, type="232H", port="A", csgpiol=None, beside=None,
                 **options):
        self.type, self.port, self.csgpiol = beside.type if beside else type, port, csgpiol
        assert port in self.KINDS[self.type][1][:2], "only ports A and B have an MPSSE"
        super().__init__(station, part, self.type, port, 3 if csgpiol is None else 4 + csgpiol,
                         beside=beside, **options)

    @property
    def programmer(self):
        keys = {"type": self.type.replace("D", "H"),
                "port": None if self.type == "232H" else self.port,
                "serial": self.usb.serial.decode() or None, "csgpiol": self.csgpiol}
        return "ft2232_spi:" + ",".join(
            f"{key}={value}" for key, value in keys.items() if value is not None)


class Ch341Device(UsbDevice):
    programmer = "ch341a_spi"

    def __init__(self, station, part=DF021, **options):
        super().__init__(station, part, "CH341A", "A", 0, **options)


class Ch347Device(UsbDevice):
    programmer = "ch347_spi"
    can_let_go = False

    def __init__(self, station, part=DF021, *, type="T", **options):
        super().__init__(station, part, "CH347" + type, "A", 0, **options)


KINDS = {
    "serprog": SerprogDevice, "tcp": functools.partial(SerprogDevice, tcp=True),
    **{name: functools.partial(SerprogDevice, **settings) for name, settings in FIRMWARES.items()},
    "ftdi": FtdiDevice, "ft2232d": functools.partial(FtdiDevice, type="2232D"),
    "ch341a": Ch341Device, "ch347": Ch347Device}
