"""gRPC beside REST: small calls, and the largest image."""
import concurrent.futures
import re
import statistics
import subprocess
import time

from chips import DF081A, MIB, random_bytes
from rig import gang, heading, memory_mib, row
from rpcs import SERVICE, Client, classes, envelope, field, with_grpc

CALLS = 20000
RUNS = 5


def h2load_grpc(station, method, request=b""):
    return ["h2load", "-H", "content-type: application/grpc", "-H", "te: trailers", "-d",
            station.file("request", envelope(request)),
            f"http://{station.grpc_address}{SERVICE}{method}"]


def call_us(command, clients):
    out = subprocess.check_output([*command, f"-n{CALLS}", f"-c{clients}"], text=True)
    assert f"{CALLS} succeeded" in out and f"{CALLS} 2xx" in out, out
    assert int(re.search(r"\((\d+)\) data", out)[1]) > 20 * CALLS, out
    return 1e6 / float(re.search(r"([\d.]+) req/s", out)[1])


def small_calls(station):
    heading("a call, by h2load", "connections", "REST", "gRPC", "ratio", "target")
    for method, request, path in [("GetSocket", field(1, b"a1"), "/v1/sockets/a1"),
                                  ("GetStation", b"", "/v1/station")]:
        commands = ["h2load", "--h1", station.url + path], h2load_grpc(station, method, request)
        for clients in (1, 8):
            runs = [[call_us(command, clients) for command in commands] for _ in range(RUNS)]
            rest, grpc = map(statistics.median, zip(*runs))
            row(method, str(clients), f"{rest:.0f} µs", f"{grpc:.0f} µs", f"{grpc / rest:.2f}x",
                "1.00x")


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
