"""A board around a socket's chip, which acts when its reset line is let go, and a provider."""
import base64
import http.server
import json
import socket
import struct
import threading
import time

from chips import DF081A
from stations import wait_for

SECRET = "s3cret"


class Board:
    """`on_start` is called at each start, and by default prints a prompt."""

    def __init__(self, station, *lines, part=DF081A, **keys):
        self.station, self.seen, self.lived = station, 0, 0
        self.chip = station.add(part, in_circuit="yes", **{"board_power_delay_ms": 1, **keys})
        self.name = f"a{len(station.chips)}"
        self.path = f"/v1/sockets/{self.name}"
        self.lines = {line: station.wire(self.name, line) for line in lines}
        self.on_start = lambda: self.print(b"login: ")
        self.on_stop = lambda: None
        self.port = socket.create_server(("127.0.0.1", 0))
        self.port.setblocking(False)
        self.links = []
        self.is_over = threading.Event()
        self.thread = threading.Thread(target=self.live)
        self.thread.start()

    def with_console(self):
        self.station.sections[f"socket {self.name}"]["console"] = (
            f"127.0.0.1:{self.port.getsockname()[1]}")
        return self

    def close(self):
        self.is_over.set()
        self.thread.join()
        self.on_stop()
        for link in [self.port, *self.links]:
            link.close()

    def outputs(self):
        path = self.station.folder / "outputs"
        return path.read_text().split() if path.exists() else []

    def news(self):
        """The changes of the outputs since the last call."""
        outputs = self.outputs()
        news, self.seen = outputs[self.seen:], len(outputs)
        return news

    def live(self):
        is_stopped = False
        while not self.is_over.wait(0.002):
            for change in self.outputs()[self.lived:]:
                if change == "reset=0":
                    is_stopped = True
                    self.on_stop()
                elif change == "reset=1" and is_stopped:
                    is_stopped = False
                    self.on_start()
                self.lived += 1

    def accept(self):
        try:
            while True:
                self.links.append(self.port.accept()[0])
        except BlockingIOError:
            return self.links

    def print(self, text):
        for link in self.accept()[:]:
            try:
                link.sendall(text)
            except OSError:
                self.links.remove(link)
                link.close()

    def drive(self, line, level):
        with open(self.lines[line].with_suffix(".edges"), "ab") as edges:
            edges.write(struct.pack("=QQ", time.monotonic_ns(), level))

    def state(self):
        return self.station.await_rest(self.name)["board"]

    def control(self, action, **fields):
        return self.station.post(self.path + "/board", {"action": action, **fields})["board"]


def pieces(*pairs):
    return {"pieces": [{"address": address, "data": base64.b64encode(data).decode()}
                       for address, data in pairs]}


class Answerer(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.posts.append((self.headers, body))
        answer = self.server.answer(json.loads(body))
        if not isinstance(answer, bytes):
            answer = json.dumps(answer).encode()
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(answer)

    def log_message(self, *arguments):
        pass


class Provider(http.server.ThreadingHTTPServer):
    """`answer` makes the body of an answer from that of a request."""

    def __init__(self, answer):
        super().__init__(("127.0.0.1", 0), Answerer)
        self.answer, self.status, self.posts = answer, 200, []
        self.section = {"url": f"http://127.0.0.1:{self.server_port}/keys", "secret": SECRET}
        self.may_answer = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.02,)).start()

    def handle_error(self, *arguments):
        pass

    def __exit__(self, *arguments):
        self.may_answer.set()
        self.shutdown()
        self.server_close()

    def stall(self, only=None):
        """Until may_answer is set, for all sockets or one."""
        answer = self.answer

        def slowly(request):
            if only in (None, request["socket"]):
                self.may_answer.wait()
            return answer(request)
        self.answer = slowly

    def await_request(self):
        wait_for(lambda: self.posts, "a request to the provider")

    def keys(self):
        return [headers["Idempotency-Key"] for headers, _ in self.posts]
