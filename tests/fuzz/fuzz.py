"""Runs each target from a few valid inputs: for a fixed count, or for so many seconds each."""
import concurrent.futures
import gzip
import pathlib
import struct
import subprocess
import sys
import tempfile
import zlib


def with_dfu_suffix(data):
    data += struct.pack("<4H3sB", 0, 0, 0, 0x11A, b"UFD", 16)
    return data + struct.pack("<I", ~zlib.crc32(data) & 0xFFFFFFFF)


def serprog_answers(*answers):
    """Each in a piece of its own, with a silence on either side."""
    return b"".join(bytes([0, len(data)]) + data + b"\0" for data in map(bytes.fromhex, answers))


def grpc_call(stream, path, message, **headers):
    """Its frames, with each header as a literal."""
    headers = {":method": "POST", ":scheme": "http", ":authority": "a", ":path": path,
               "content-type": "application/grpc", **headers}
    block = b"".join(b"\0" + b"".join(bytes([len(text)]) + text.encode() for text in pair)
                     for pair in headers.items())
    return b"".join(struct.pack(">xHBBI", len(data), kind, flags, stream) + data
                    for kind, flags, data in [(1, 4, block), (0, 1, message)])


PACKED = gzip.compress(b"\n\0", mtime=0)
PACKED = struct.pack(">BI", 1, len(PACKED)) + PACKED
BUILD = pathlib.Path("build-fuzz")
JOB = (b'{"sockets":["a1"],"dryRun":true,"steps":[{"write":{"offset":"64K"}},{"serialize":'
       b'{"values":{"a1":"\\u00e9"},"fields":[{"crc":"CRC8","pad":0}]}}]}')
SEEDS = {
    "image": [
        b":020000040001F9\n:0100000041BE\n:00000001FF\n", b"S104000041BA\nS9030000FC\n",
        b"@1000\n41 42\nq\n", b"/* a */\n@00000040 01020304 05060708 // b\n",
        b"; a\n:00000001FF # b\n", b'{"message": "Not Found", "status": 404}', b"404: Not Found",
        b"<?xml?><!-- --><html>", b"version https://git-lfs.github.com/spec/v1\n",
        "\n".join(["//Encryption: OFF", *(f"{int(line, 16):0{4 * len(line)}b}" for line in (
            "FFFF", "A5C3", "060000000900281B", "3B000001", "1234" + "FF" * 8, "08000000"))]
                  ).encode(),
        bytes.fromhex("00090ff00ff00ff00ff0000001 6100027800 6500000002 aa99"),
        with_dfu_suffix(struct.pack("<6sIB6s260x4Ic", b"DfuSe\1", 294, 1, b"Target", 9, 1, 0, 1,
                                    b"a")),
        struct.pack("<8I476xI", 0x0A324655, 0x9E5D5157, 0, 0, 256, 0, 1, 0, 0x0AB16F30),
        struct.pack("<16sHH5I6H8I4x", b"\x7fELF\1\1\1", 2, 40, 1, 0, 52, 0, 0, 52, 32, 1, 0, 0, 0,
                    1, 84, 0, 0, 4, 4, 5, 4)],
    "maps": [struct.pack("<8sBBQI32sHII32sH", b"__FMAP__", 1, 1, 0, 4096, b"F", 1, 0, 9, b"A", 0),
             struct.pack("<16x3I36x2I4024x", 0x0FF0A55A, 0x04040003, 8, 0, 0x00020001)],
    "sfdp": [b"SFDP\6\1\0\xff\0\6\1\x10\x10\0\0\xff" + struct.pack(
        "<16I", 0xFFF920E5, 0x07FFFFFF, 0x6B08EB44, 0xBB423B08, 0xFFFFFFEE, 0xFFFF, 0xFFFF,
        0x520F200C, 0xD810, 0xA60236, 0xC914EA82, 0, 0, 0, 0x400000, 0x01004000)],
    "csv": [b'board;serial\r\n1;"A ""1"\r\n2;A2\r\n', "A1\nA2\n".encode("utf-16"), b"\xc2\xa0"],
    "console": [b"\x1b[1;32mU-Boot\x1b[0m\r\n\x1b]0;t\x07\xff\xfb\x01\xc3\xa9\r=> "],
    "layout": [b"00000000:0000ffff boot\n0x10000:0xfffff app\n"],
    "serial": [b"FG-{date:%y%V}-{lot}-{n:06X}", b"02:00:00:00:00:01", b"0x1234"],
    "connect": [JOB, struct.pack(">BI", 0, len(JOB)) + JOB, b'{"name":"a","data":"QUI\\/"}'],
    "protobuf": [b"\x11\x1a\2a1\x2a\x0a\x2a\x08\n\6\x08\x80\x20\x10\x80\x20\x40\1",
                 b"\x11\x2a\x0b\x6a\x09\x12\x07\n\2a1\x12\1x\x7a\4\x08\x09\x10\1",
                 b"\x0c\n\1a\x12\3BIN\xa3\x38\x1a\1x\xa4\x38\x1a\4data\x21abcdefgh"],
    "grpc": [b"\0" + bytes(5) + PACKED + b"\0\0\0\0\2ab", b"\x40" + b"".join([
        grpc_call(1, "/grpc.health.v1.Health/Watch", bytes(5), **{"grpc-timeout": "9S"}),
        grpc_call(3, "/grpc.health.v1.Health/Check", PACKED, **{"grpc-encoding": "gzip"}),
        grpc_call(5, "/flashgang.v1.Programmer/GetJob", bytes(5)),
        struct.pack(">xHBBII", 4, 3, 0, 1, 8), struct.pack(">xHBBI8x", 8, 6, 0, 0)])],
    "serprog": [bytes.fromhex("00 10 01 02 1440420f00 130100000300009f 1305000000000002000000aa")],
    "serprog_device": [b"\6" + b"\6" * 6 + b"\2\x15\6" * 2 + serprog_answers(
        "060100", "063f011300" + "00" * 28, "0608", "060001", "06000400", "06000100",
        "0680969800", "0640420f00", "06ef4015 06 0680969800 06" + "00" * 40)],
    "config": [b"[socket a]\nprogrammer = serprog:ip=[::1]:1,spispeed=8M,cs=1\n[socket b]\n"
               b"programmer = ft2232_spi:type=232H,usbpath=1-2.3,divisor=4,csgpiol=1\n",
               pathlib.Path("configs/raspberry-pi.ini").read_bytes(),
               pathlib.Path("configs/boards.ini").read_bytes(),
               b"[part X]\nid = EF4018\nsize = 16M\nerase = 4K:20:60:300\nvoltage = 2.7-3.6\n"],
}


def fuzz(name):
    length = f"-max_total_time={sys.argv[1]}" if sys.argv[1:] else "-runs=50000"
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[name]):
            pathlib.Path(corpus, str(number)).write_bytes(seed)
        done = subprocess.run(
            [BUILD / f"bin/fuzz-{name}", corpus, length, "-seed=0" if sys.argv[1:] else "-seed=1",
             "-timeout=60", "-verbosity=0", "-print_final_stats=1",
             f"-artifact_prefix={BUILD}/"], stderr=subprocess.PIPE, errors="replace")
    count = done.stderr.partition("executed_units:")[2].split()[:1]
    print(f"{name}:", *[done.stderr[-4000:]] if done.returncode else [*count, "inputs, no fault"])
    return done.returncode


with concurrent.futures.ThreadPoolExecutor(2) as pool:
    names = sorted(path.stem for path in pathlib.Path(__file__).parent.glob("*.c"))
    sys.exit(any(list(pool.map(fuzz, names))))
