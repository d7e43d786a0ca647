"""gRPC by grpcio with protoc's classes, and by frames that no library would send."""
import functools
import importlib.util
import os
import socket
import struct
import subprocess
import tempfile

os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"

import grpc  # noqa: E402
import hpack  # noqa: E402
from google.protobuf import json_format, message  # noqa: E402

from chips import ROOT  # noqa: E402
from stations import PATIENCE_S  # noqa: E402

SERVICE = "/flashgang.v1.Programmer/"
HEALTH = "/grpc.health.v1.Health/"
REFLECTION = "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo"
Code = grpc.StatusCode


def generate_classes(folder):
    subprocess.run(["protoc", f"-I{ROOT}/proto/flashgang/v1", f"--python_out={folder}",
                    "programmer.proto"], check=True)


@functools.cache
def classes():
    with tempfile.TemporaryDirectory() as folder:
        generate_classes(folder)
        spec = importlib.util.spec_from_file_location("pb", f"{folder}/programmer_pb2.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return module


def with_grpc(station, **keys):
    station.sections["daemon"].update(grpc_listen="127.0.0.1:0", **keys)
    return station


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    """A number, or bytes."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def fields_of(data):
    """By number, of a message that has only numbers and bytes."""
    def take():
        nonlocal data
        length = next(index for index, byte in enumerate(data) if byte < 128) + 1
        taken, data = data[:length], data[length:]
        return sum((byte & 127) << 7 * index for index, byte in enumerate(taken))
    found = {}
    while data:
        tag, value = take(), take()
        if tag & 7 == 2:
            value, data = data[:value], data[value:]
        found.setdefault(tag >> 3, []).append(value)
    return found


def envelope(data, flags=0):
    return struct.pack(">BI", flags, len(data)) + data


class Client:
    """`client.GetJob(id="x")` takes fields as JSON has them, or a message, or bytes."""

    def __init__(self, station, credentials=None, **options):
        self.station = station
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
                   *((f"grpc.{key}", value) for key, value in options.items())]
        self.channel = (grpc.secure_channel(station.grpc_address, credentials, options)
                        if credentials else grpc.insecure_channel(station.grpc_address, options))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.channel.close()

    def options(self, timeout=PATIENCE_S, **more):
        token = self.station.token
        return {"timeout": timeout, **more,
                "metadata": [("authorization", f"Bearer {token}")] if token else []}

    def __getattr__(self, name):
        pb = classes()
        method = pb.DESCRIPTOR.services_by_name["Programmer"].methods_by_name[name]
        kind = self.channel.unary_stream if name.startswith("Watch") else self.channel.unary_unary
        stub = kind(SERVICE + name,
                    response_deserializer=getattr(pb, method.output_type.name).FromString)

        def call(request=None, options={}, **fields):
            if request is None:
                request = json_format.ParseDict(fields, getattr(pb, method.input_type.name)())
            if isinstance(request, message.Message):
                request = request.SerializeToString()
            return stub(request, **self.options(**options))
        return call

    def health(self, service=b""):
        return self.channel.unary_unary(HEALTH + "Check")(field(1, service), **self.options())

    def reflect(self, *questions, path=REFLECTION):
        return [fields_of(answer) for answer in self.channel.stream_stream(path)(
            iter(questions), **self.options())]


def failure(call, *arguments, **fields):
    try:
        answer = call(*arguments, **fields)
        if isinstance(answer, grpc.Call):
            answer = list(answer)
    except grpc.RpcError as error:
        return error
    raise AssertionError(f"the call was answered: {answer}")


DATA, HEADERS, _, RST_STREAM, SETTINGS, _, PING, GOAWAY, WINDOW_UPDATE, CONTINUATION = range(10)
END_STREAM, ACK, END_HEADERS = 1, 1, 4
ENHANCE_YOUR_CALM = 11


def frame(kind, flags=0, stream=0, payload=b""):
    return struct.pack(">I", len(payload))[1:] + struct.pack(">BBI", kind, flags, stream) + payload


class Wire:
    """HTTP/2 by hand. It opens no window unless it is told to, and answers no ping."""

    def __init__(self, station, window=65535):
        host, port = station.grpc_address.split(":")
        self.socket = socket.create_connection((host, int(port)), PATIENCE_S)
        self.file = self.socket.makefile("rb")
        self.encoder, self.decoder, self.stream = hpack.Encoder(), hpack.Decoder(), -1
        self.send(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
                  + frame(SETTINGS, payload=struct.pack(">HI", 4, window)))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.file.close()
        self.socket.close()

    def send(self, data):
        """The station may hang up before it has read everything."""
        try:
            self.socket.sendall(data)
        except ConnectionError:
            pass

    def request(self, path, body=envelope(b""), headers={}, ends=True):
        """The frames of a new stream, whose number is then `stream`."""
        self.stream += 2
        block = self.encoder.encode({
            ":method": "POST", ":scheme": "http", ":authority": "localhost",
            ":path": path if "/" in path else SERVICE + path, "content-type": "application/grpc",
            "te": "trailers", **headers}, huffman=False)
        frames = b""
        for kinds, data, end in [((HEADERS, CONTINUATION), block, END_HEADERS),
                                 ((DATA, DATA), body, END_STREAM * ends)]:
            for at in range(0, max(len(data), 1), 16384):
                frames += frame(kinds[at > 0], end * (at + 16384 >= len(data)), self.stream,
                                data[at:at + 16384])
        return frames

    def frames(self):
        """As (kind, flags, stream, payload), with headers decoded, until the station hangs up."""
        try:
            while len(head := self.file.read(9)) == 9:
                kind, flags, stream = struct.unpack(">BBI", head[3:])
                payload = self.file.read(int.from_bytes(head[:3], "big"))
                if kind == HEADERS:
                    payload = dict(self.decoder.decode(payload))
                yield kind, flags, stream, payload
        except ConnectionError:
            return

    def next(self, wanted, stream=None):
        return next(payload for kind, _, number, payload in self.frames()
                    if kind == wanted and stream in (None, number))

    def answer(self, stream=None):
        """The stream's headers and trailers together, with its bytes as "data"."""
        found = {"data": b""}
        for kind, flags, number, payload in self.frames():
            if number == (stream or self.stream) and kind in (HEADERS, DATA):
                found |= payload if kind == HEADERS else {"data": found["data"] + payload}
                if flags & END_STREAM:
                    return found
        raise AssertionError(f"the station hung up after {found}")

    def call(self, *arguments, **more):
        self.send(self.request(*arguments, **more))
        return self.answer()
