"""Stands between stations and NATS, to act at a chosen request and to make images look old."""
import contextlib
import datetime
import json
import socket
import socketserver
import threading


def frames(link):
    """Each line of NATS's protocol, with the payload that belongs to it."""
    with link.makefile("rb") as lines:
        for line in lines:
            has_payload = line.startswith((b"PUB ", b"HPUB ", b"MSG ", b"HMSG "))
            yield line, lines.read(int(line.split()[-1]) + 2) if has_payload else b""


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, nats):
        super().__init__(("127.0.0.1", 0), None)
        self.nats, self.url = nats, f"nats://127.0.0.1:{self.server_address[1]}"
        self.traps, self.ages = {}, {}
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def close(self):
        self.shutdown()
        self.server_close()

    def before(self, subject, action):
        """Once, ahead of the next message whose subject starts so."""
        self.traps[subject.encode()] = action

    def age(self, sequences, days):
        """For the messages at these places in the stream of images."""
        self.ages.update(dict.fromkeys(sequences, datetime.timedelta(days)))

    def finish_request(self, request, client_address):
        with socket.create_connection(self.nats) as server:
            for link in (request, server):
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            answers = threading.Thread(target=self.carry, args=[server, request, self.backdate],
                                       daemon=True)
            answers.start()
            self.carry(request, server, self.spring)
            answers.join()

    def carry(self, source, sink, look):
        with contextlib.suppress(OSError):
            for line, payload in frames(source):
                sink.sendall(look(line, payload))
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)

    def spring(self, line, payload):
        for subject in list(self.traps):
            if payload and line.split()[1].startswith(subject):
                self.traps.pop(subject, lambda: None)()
        return line + payload

    def backdate(self, line, payload):
        if b'"subject":"flashgang.images.' in payload:
            message = json.loads(payload)["message"]
            if age := self.ages.get(message["seq"]):
                day = message["time"][:10]
                earlier = datetime.date.fromisoformat(day) - age
                payload = payload.replace(f'"time":"{day}'.encode(), f'"time":"{earlier}'.encode())
        return line + payload
