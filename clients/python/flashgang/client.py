"""What a pipeline does most: upload, run a job to its end, and hold a socket."""
from __future__ import annotations

import contextlib
import hashlib
import itertools
import os
import pathlib
import threading
import time
import uuid
from typing import Any, Callable, Iterator, Literal, Sequence, TypeVar, Union

from . import messages as m
from .methods import Methods
from .transport import FlashgangError, Refused, Unreachable

PATIENCE_S = 30
RETRY_S = 0.2
WAIT_S = 1
T = TypeVar("T")
BitOrder = Literal["MSB_FIRST", "LSB_FIRST"]
Source = Union[bytes, str, "os.PathLike[str]"]


class JobFailed(FlashgangError):
    """A unit did not pass. `job` has the whole result."""

    def __init__(self, job: m.Job) -> None:
        causes = [f"{unit['socket']}: {unit['error']['message']}"
                  for unit in job.get("units", []) if "error" in unit]
        if not causes and "error" in job:
            causes = [job["error"]["message"]]
        super().__init__(f"job {job['id']} is {job['state']}: " + "; ".join(causes))
        self.job = job


def patiently(send: Callable[[], T], has_met: bool = True) -> T:
    """Repeats a request that is safe to repeat, through a dropped connection or a restart."""
    deadline = time.monotonic() + PATIENCE_S
    while True:
        try:
            return send()
        except Unreachable as error:
            has_met |= error.was_sent
            if not has_met or time.monotonic() > deadline:
                raise
        except Refused as error:
            if error.code != "unavailable" or time.monotonic() > deadline:
                raise
        time.sleep(RETRY_S)


class Client(Methods):
    """A station. Besides these helpers it has every method of the API, in snake case."""

    def upload(self, source: Source, name: str | None = None) -> m.Image:
        """Stores a file or bytes, unless the station has them already under this name."""
        if not isinstance(source, bytes):
            path = pathlib.Path(source)
            source, name = path.read_bytes(), name or path.name
        name = name or "image.bin"
        with contextlib.suppress(Refused):
            image = self.get_image(hashlib.sha256(source).hexdigest())
            if (image.get("name") == name and image.get("isDetected") and
                    not image.get("wasRead")):
                return image
        return self.create_image(source, name=name)

    def run(self, steps: Sequence[m.Step] = (), *, timeout: float | None = None, check: bool = True,
            **job: Any) -> m.Job:
        """Runs a job to its end. The other arguments are those of create_job.

        Ctrl-C cancels the job, and so does the timeout, in seconds. With `check`, a job that has
        not passed raises JobFailed.
        """
        deadline = None if timeout is None else time.monotonic() + timeout
        job["request_id"] = job.get("request_id") or uuid.uuid4().hex
        result = patiently(lambda: self.create_job(steps=list(steps), **job), has_met=False)
        job_id = result["id"]
        try:
            while result["state"] in ("QUEUED", "RUNNING"):
                if deadline is not None and time.monotonic() >= deadline:
                    deadline = None
                    patiently(lambda: self.cancel_job(job_id))
                result = patiently(lambda: self.get_job(job_id, wait=WAIT_S))
        except KeyboardInterrupt:
            self.cancel_job(job_id)
            raise
        if check and result["state"] != "PASSED":
            raise JobFailed(result)
        return result

    def _place(self, source: Source, offset: int, bit_order: BitOrder | None) -> m.ImageStep:
        image = self.upload(source)
        step: m.ImageStep = {"image": image["id"], "format": image["format"], "offset": offset}
        if bit_order:
            step["bitOrder"] = bit_order
        return step

    def write(self, source: Source, offset: int = 0, *, bit_order: BitOrder | None = None,
              **job: Any) -> m.Job:
        """Uploads, writes and reads back."""
        return self.run([{"write": self._place(source, offset, bit_order)}], **job)

    def verify(self, source: Source, offset: int = 0, *, bit_order: BitOrder | None = None,
               **job: Any) -> m.Job:
        """Uploads and compares. A chip that differs raises JobFailed, unless `check` is False."""
        return self.run([{"verify": self._place(source, offset, bit_order)}], **job)

    def read(self, start: int = 0, length: int | None = None, **job: Any) -> bytes:
        """The bytes of one chip, by default up to its end. A read that fails raises JobFailed."""
        if (len(job.get("sockets") or ()) > 1 or (job.get("match") or {}).get("count", 1) > 1
                or job.get("dry_run")):
            raise ValueError("read gives one chip's bytes: it takes one socket, and no dry_run")
        step: m.ReadStep = {"start": start}
        if length is not None:
            step["length"] = length
        unit, = self.run([{"read": step}], **{**job, "check": True})["units"]
        return patiently(lambda: self.download_image(unit["steps"][0]["read"]["image"]))

    @contextlib.contextmanager
    def lease(self, *, timeout: float | None = None, **wanted: Any) -> Iterator[LeasedSocket]:
        """Waits its turn for a socket, and renews the lease until the block ends.

        The other arguments are those of create_lease. After `timeout` seconds without a socket it
        raises TimeoutError.
        """
        deadline = None if timeout is None else time.monotonic() + timeout
        wanted["request_id"] = wanted.get("request_id") or uuid.uuid4().hex
        lease = patiently(lambda: self.create_lease(**wanted), has_met=False)
        has_ended = threading.Event()
        try:
            while lease["state"] != "HELD":
                if deadline is not None and time.monotonic() >= deadline:
                    raise TimeoutError("gave up waiting for a socket")
                lease = patiently(lambda: self.renew_lease(lease["id"], wait=WAIT_S))
            threading.Thread(target=self._renew, args=(lease, has_ended), daemon=True).start()
            yield LeasedSocket(self, lease)
        finally:
            has_ended.set()
            with contextlib.suppress(FlashgangError):
                self.release_lease(lease["id"])

    def _renew(self, lease: m.Lease, has_ended: threading.Event) -> None:
        """A lease that is lost shows in the next job, which the station refuses."""
        while not has_ended.wait(lease["ttlSeconds"] / 3):
            with contextlib.suppress(FlashgangError):
                self.renew_lease(lease["id"])


class LeasedSocket:
    """One socket, for as long as its lease is held."""

    def __init__(self, client: Client, lease: m.Lease) -> None:
        self.client = client
        self.name = lease["socket"]
        self.lease_id = lease["id"]

    def run(self, steps: Sequence[m.Step] = (), **job: Any) -> m.Unit:
        return self.client.run(steps, lease=self.lease_id, **job)["units"][0]

    def write(self, source: Source, offset: int = 0, **job: Any) -> m.Unit:
        return self.client.write(source, offset, lease=self.lease_id, **job)["units"][0]

    def verify(self, source: Source, offset: int = 0, **job: Any) -> m.Unit:
        return self.client.verify(source, offset, lease=self.lease_id, **job)["units"][0]

    def boot(self, expect: str | None = None, *, reject: str | None = None,
             timeout_seconds: int = 30, **job: Any) -> m.Unit:
        """Starts the board anew. The unit's "console" has what it printed."""
        step: m.BootStep = {"timeoutSeconds": timeout_seconds}
        if expect is not None:
            step["expect"] = expect
        if reject is not None:
            step["reject"] = reject
        return self.run([{"boot": step}], **job)

    def board(self, action: Literal["RESET", "ON", "OFF", "HOLD", "RELEASE"]) -> m.BoardInfo:
        return self.client.control_board(self.name, action=action, lease=self.lease_id)["board"]

    def console(self) -> Iterator[str]:
        """What the board prints from now on, in pieces."""
        pieces = iter(self.client.watch_console(self.name))
        first = next(pieces)
        return (piece.get("text", "") for piece in itertools.chain([first], pieces))

    def read(self, start: int = 0, length: int | None = None, **job: Any) -> bytes:
        return self.client.read(start, length, lease=self.lease_id, **job)
