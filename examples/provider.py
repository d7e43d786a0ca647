#!/usr/bin/env python3
"""A provider that makes a U-Boot environment with each unit's serial and a MAC of its own.

    PROVIDER_SECRET=... provider.py PORT FILE

The environment fills the step's first range. FILE remembers who has which MAC.
"""
import base64
import contextlib
import hashlib
import hmac
import http.server
import json
import os
import sqlite3
import sys
import zlib

# Locally administered. Put the start of your own block here.
FIRST_MAC = 0x020000000000


def mac_for(key: str) -> str:
    """A second try has the same idempotency key, and so gets the same address."""
    with contextlib.closing(sqlite3.connect(sys.argv[2])) as db, db:
        db.execute("CREATE TABLE IF NOT EXISTS macs (n INTEGER PRIMARY KEY, key TEXT UNIQUE)")
        db.execute("INSERT OR IGNORE INTO macs (key) VALUES (?)", (key,))
        number: int = db.execute("SELECT n FROM macs WHERE key = ?", (key,)).fetchone()[0]
    return (FIRST_MAC + number).to_bytes(6, "big").hex(":")


def environment(variables: dict[str, str], size: int) -> bytes:
    """A CRC-32, and NAME=VALUE strings up to an empty one."""
    data = "".join(f"{name}={value}\0" for name, value in variables.items()).encode() + b"\0"
    data = data.ljust(size - 4, b"\xff")
    return zlib.crc32(data).to_bytes(4, "little") + data


class Handler(http.server.BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        digest = hmac.new(os.environ["PROVIDER_SECRET"].encode(), body, hashlib.sha256).hexdigest()
        if not hmac.compare_digest(self.headers.get("X-Flashgang-Signature", "").encode(),
                                   f"sha256={digest}".encode()):
            self.send_error(403, "The signature is wrong")
            return
        unit = json.loads(body)
        if "serial" not in unit:
            self.send_error(422, "The unit has no serial")
            return
        place = unit["ranges"][0]
        data = environment({"serial#": unit["serial"],
                            "ethaddr": mac_for(self.headers["Idempotency-Key"])}, place["length"])
        piece = {"address": place["start"], "data": base64.b64encode(data).decode()}
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps({"pieces": [piece]}).encode())


if __name__ == "__main__":
    if len(sys.argv) != 3 or "PROVIDER_SECRET" not in os.environ:
        sys.exit(__doc__)
    with http.server.HTTPServer(("127.0.0.1", int(sys.argv[1])), Handler) as server:
        print(f"http://127.0.0.1:{server.server_port}/", flush=True)
        server.serve_forever()
