"""The shop floor: chips that keep their cells from socket to socket, and a handler's lines."""
import collections
import http.client
import json
import os
import re
import select
import struct
import time

from chips import ARRAY_AT, AT26, DF081A, KIB, OTP_AT
from stations import PATIENCE_S, Station

# Every chip of this part is a clone, with the same factory ID.
CLONED, CLONED_ID = "W25Q80DV", "d1663c4b8f2a1e37"
# The parts have the same size, and no job reaches past these bytes.
PARTS = (DF081A, AT26, CLONED)
USED_BYTES = 8 * KIB
SERIAL_AT = 4 * KIB
SERIAL_FORMAT = "S{n:05}"
# A chip's file starts with all that lasts, apart from the array: see core/sim/model.h.
LASTING_BYTES, FROZEN_AT, LOCKED_DOWN_AT = 2048, 14, 48
# Every firmware has this bit set, and in a flawed chip it is stuck low.
FLAW_AT, FLAW_BIT = 7, 0x02
GLANCE_S = 0.03


def serial_in(data):
    found = re.match(rb"S\d{5}", data)
    return found and found[0].decode()


class Cells(collections.namedtuple("Cells", "array otp locks")):
    @property
    def array_serial(self):
        return serial_in(self.array[SERIAL_AT:])

    @property
    def serials(self):
        return {self.array_serial, serial_in(self.otp)} - {None}


class Piece:
    """One physical chip, wherever it is."""

    def __init__(self, number, part):
        self.number, self.part, self.has_id = number, part, part == DF081A
        self.lasting = self.cells = None
        self.is_flawed = False
        self.weak = []

    def __repr__(self):
        return f"{dict(zip(PARTS, ['id', 'plain', 'clone']))[self.part]}#{self.number}"


class Seat:
    """A socket. The daemon waits at each change of its BUSY, until `let_go`."""

    def __init__(self, station, *lines):
        self.chip = station.add(speed=1, debounce_ms=0, power_delay_ms=0)
        self.chip.pull()
        self.name = list(station.chips)[-1]
        self.lines = {line: station.wire(self.name, line)
                      for line in (*lines, "busy", "pass", "fail")}
        for line in ("busy", "pass", "fail"):
            self.lines[line].write_text(f"{self.name}.{line}")
        self.gate = open_fifo(self.lines["busy"].with_suffix(".gate"))
        self.file = os.open(self.chip.path, os.O_RDWR)
        self.levels = {"busy": 0, "pass": 0, "fail": 0}
        self.handshakes = 0
        self.piece = None
        # The chip was changed by hand, and nothing has made the station look since.
        self.is_unseen = False

    def __repr__(self):
        return f"{self.name}:{self.piece}"

    def close(self):
        os.close(self.gate)
        os.close(self.file)

    def drive(self, line, *levels):
        if line in self.lines:
            with open(self.lines[line].with_suffix(".edges"), "ab") as edges:
                edges.write(b"".join(struct.pack("=QQ", time.monotonic_ns(), level)
                                     for level in levels))

    def let_go(self, changes):
        os.write(self.gate, bytes(changes))

    def inspect(self):
        """Brings the piece up to date with its cells."""
        if piece := self.piece:
            data = os.pread(self.file, ARRAY_AT + USED_BYTES, 0)
            piece.lasting = data[:LASTING_BYTES]
            piece.weak = self.chip.weak_ranges
            piece.cells = Cells(data[ARRAY_AT:], data[OTP_AT:OTP_AT + 64] * piece.has_id,
                                (data[FROZEN_AT], data[LOCKED_DOWN_AT:LOCKED_DOWN_AT + 8]))

    def take(self):
        piece = self.piece
        if piece:
            self.chip.pull()
            self.inspect()
            self.drive("present", 1)
        self.piece, self.is_unseen = None, True
        return piece

    def put(self, piece):
        if piece.lasting:
            if self.chip.has_weak_cells:
                self.chip.insert(piece.part)
            self.chip.poke(piece.cells.array)
            os.pwrite(self.file, piece.lasting, 0)
            self.chip.reinsert()
            for weak in piece.weak:
                self.chip.weaken(*weak)
        else:
            self.chip.insert(piece.part)
            if piece.part == CLONED:
                self.chip.unique_id = CLONED_ID
        self.chip.faults.stuck_address = FLAW_AT
        self.chip.faults.stuck_low = FLAW_BIT * piece.is_flawed
        self.piece, self.is_unseen = piece, True
        self.inspect()
        self.drive("present", 0)


def open_fifo(path):
    os.mkfifo(path)
    return os.open(path, os.O_RDWR | os.O_NONBLOCK)


def drain(fifo):
    try:
        return os.read(fifo, 64 * KIB)
    except BlockingIOError:
        return b""


class KeptStation(Station):
    """Keeps its connection, since a new one costs more than most requests."""

    def start(self):
        self.sections["daemon"]["client_timeout_s"] = PATIENCE_S
        super().start()
        self.connection = http.client.HTTPConnection(self.address, timeout=PATIENCE_S + 30)

    def stop(self, how):
        self.connection.close()
        super().stop(how)

    def open(self, verb, path, body=None, headers=None):
        if isinstance(body, dict):
            body, headers = json.dumps(body).encode(), {"Content-Type": "application/json"}
        self.connection.request(verb, path, body, headers or {})
        return self.connection.getresponse()


class Floor:
    """Three sockets with a START, and one that starts by itself and is empty between moves."""

    def __init__(self, folder, daemon, feeder_lines):
        self.station = station = KeptStation(folder)
        station.daemon = daemon
        self.outputs = open_fifo(folder / "outputs")
        self.seats = [Seat(station, "start"), Seat(station, "start"),
                      Seat(station, "start", "present", "power")]
        self.feeder = Seat(station, *feeder_lines)
        self.by_name = {seat.name: seat for seat in (*self.seats, self.feeder)}

    def close(self):
        """The daemon may be waiting at a gate."""
        if self.station.process:
            self.station.crash()
        self.station.close()
        os.close(self.outputs)
        for seat in self.by_name.values():
            seat.close()

    def listen(self):
        for name, line, level in re.findall(r"(\w+)\.(\w+)=(\d)", drain(self.outputs).decode()):
            seat = self.by_name[name]
            seat.handshakes += line == "busy" and seat.levels[line] > int(level)
            seat.levels[line] = int(level)

    def wait(self, condition, what, meanwhile=lambda: None):
        """For the outputs. `meanwhile` is called when they are still, and may end the wait."""
        deadline = time.monotonic() + PATIENCE_S
        self.listen()
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting for {what}"
            if select.select([self.outputs], [], [], GLANCE_S)[0]:
                self.listen()
            elif meanwhile():
                return
            else:
                assert self.station.process.poll() is None, self.station.log()[-2000:]

    def kill(self):
        self.station.crash()
        self.station.control.kill_in = 0
        self.listen()
        for seat in self.by_name.values():
            drain(seat.gate)
            seat.levels = dict.fromkeys(seat.levels, 0)
