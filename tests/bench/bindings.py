"""gRPC beside REST: small calls, and the largest image."""
import concurrent.futures
import re
import socket
import statistics
import struct
import subprocess
import time

from chips import DF081A, MIB, random_bytes
from rig import gang, heading, memory_mib, row
from rpcs import SERVICE, WINDOW_UPDATE, Client, Wire, classes, envelope, field, frame, with_grpc

CALLS = 5000
RUNS = 21


def h2load_grpc(station, method, request=b""):
    return ["h2load", "-H", "content-type: application/grpc", "-H", "te: trailers", "-d",
            station.file("request", envelope(request)),
            f"http://{station.grpc_address}{SERVICE}{method}"]


def call_us(command, clients):
    out = subprocess.check_output([*command, f"-n{CALLS}", f"-c{clients}"], text=True)
    assert f"{CALLS} succeeded" in out and f"{CALLS} 2xx" in out, out
    assert int(re.search(r"\((\d+)\) data", out)[1]) > 20 * CALLS, out
    return 1e6 / float(re.search(r"([\d.]+) req/s", out)[1])


def exchange_us(connection, requests, is_whole):
    """The requests are made beforehand, so that the client's own share is the same for both."""
    start = time.monotonic()
    for request in requests:
        connection.sendall(request)
        answer = connection.recv(65536)
        while not is_whole(answer):
            answer += connection.recv(65536)
    assert len(answer) > 50
    return (time.monotonic() - start) / len(requests) * 1e6


def bare_rest_us(station, path):
    host, port = station.address.split(":")
    with socket.create_connection((host, int(port))) as connection:
        request = f"GET {path} HTTP/1.1\r\nHost: {host}\r\n\r\n".encode()
        return exchange_us(connection, [request] * CALLS, lambda answer: answer.endswith(b"}\n"))


def bare_grpc_us(station, method, request):
    with Wire(station) as wire:
        wire.send(frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", 1 << 30)))
        assert wire.call(method, envelope(request))["grpc-status"] == "0"
        # From now on, the trailers of a success are one byte of HPACK.
        return exchange_us(wire.socket, [wire.request(method, envelope(request))
                                         for _ in range(CALLS)],
                           lambda answer: answer[-10:-5] == b"\0\0\1\1\5")


def small_calls(station):
    def compare(name, rest, grpc):
        rest_us, grpc_us = map(statistics.median, zip(*[(rest(), grpc()) for _ in range(RUNS)]))
        row(name, f"{rest_us:.0f} µs", f"{grpc_us:.0f} µs", f"{grpc_us / rest_us:.2f}x", "1.00x")

    heading("GetSocket, again and again", "REST", "gRPC", "ratio", "target")
    call, path = ("GetSocket", field(1, b"a1")), "/v1/sockets/a1"
    compare("a bare socket", lambda: bare_rest_us(station, path),
            lambda: bare_grpc_us(station, *call))
    for name, clients in [("h2load, one connection", 1), ("h2load, eight connections", 8)]:
        compare(name, lambda: call_us(["h2load", "--h1", station.url + path], clients),
                lambda: call_us(h2load_grpc(station, *call), clients))


def largest_image(station):
    def measure(name, work):
        peak, start = 0, time.monotonic()
        done = threads.submit(work)
        while not concurrent.futures.wait([done], 0.002).done:
            peak = max(peak, memory_mib(station.process))
        row(name, f"{time.monotonic() - start:.1f} s", f"{peak:.1f} MiB")
        return done.result()

    heading("256 MiB, by grpcio", "time", "private memory")
    data = random_bytes(MIB) * 256
    with Client(station) as usual, Client(station, max_receive_message_length=-1) as roomy, (
            concurrent.futures.ThreadPoolExecutor()) as threads:
        image = measure("in", lambda: usual.CreateImage(
            classes().CreateImageRequest(name="large.bin", data=data))).id
        assert data == measure("out", lambda: roomy.DownloadImage(id=image)).data
        assert data == measure("out, in pieces of 3 MiB", lambda: b"".join(
            usual.DownloadImage(id=image, start=start, length=3 * MIB).data
            for start in range(0, len(data), 3 * MIB)))


def grpc():
    with gang(DF081A) as station:
        small_calls(with_grpc(station).start())
        largest_image(station)
