"""Logins to NATS with a token, and with a .creds file."""
import base64
import binascii
import json
import os
import subprocess

from stations import wait_for

OPERATOR, ACCOUNT, USER, SEED = 14 << 3, 0, 20 << 3, 18 << 3
ED25519_DER_PREFIX = bytes.fromhex("302e020100300506032b657004220420")
UNLIMITED = {"subs": -1, "data": -1, "payload": -1}


def nkey(raw):
    checked = raw + binascii.crc_hqx(raw, 0).to_bytes(2, "little")
    return base64.b32encode(checked).decode().rstrip("=")


def base64url(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


class Key:
    """An Ed25519 key in NATS's notation, which signs NATS's JWTs."""

    def __init__(self, folder, kind):
        secret = os.urandom(32)
        self.path = folder / secret[:4].hex()
        self.path.write_bytes(ED25519_DER_PREFIX + secret)
        self.seed = nkey(bytes([SEED | kind >> 5, (kind & 31) << 3]) + secret)
        self.public = nkey(bytes([kind]) + subprocess.check_output(
            ["openssl", "pkey", "-inform", "DER", "-in", self.path, "-pubout", "-outform", "DER"]
        )[-32:])

    def issue(self, subject, **claims):
        text = ".".join(base64url(json.dumps(part).encode()) for part in (
            {"typ": "JWT", "alg": "ed25519-nkey"},
            {"iat": 1, "iss": self.public, "sub": subject.public,
             "nats": {"version": 2, **claims}}))
        signed = self.path.with_suffix(".txt")
        signed.write_text(text)
        return text + "." + base64url(subprocess.check_output(
            ["openssl", "pkeyutl", "-sign", "-rawin", "-keyform", "DER", "-inkey", self.path,
             "-in", signed]))


def write_creds(path, issuer, user):
    path.write_text("".join(
        f"-----BEGIN {title}-----\n{text}\n------END {title}------\n\n" for title, text in [
            ("NATS USER JWT", issuer.issue(user, type="user", **UNLIMITED)),
            ("USER NKEY SEED", user.seed)]))


def works(fleet, **login):
    station = fleet.join(**login)
    job = station.post("/v1/jobs", {"fleet": True, "steps": [station.write(b"firmware")]})
    assert station.wait(job["id"])["state"] == "PASSED"
    return station


def is_refused(fleet, words, **login):
    station = fleet.add(**login).start()
    wait_for(lambda: words in str(station.get("/v1/fleet").get("problems")), words)
    assert not station.get("/v1/fleet")["connected"]
    return station


def all_it_tells(station):
    return station.log() + str(station.get("/v1/fleet"))


def test_a_token_logs_a_station_in_and_is_never_shown(fleet):
    fleet.start_lone('authorization {token: "open sesame"}')
    assert "sesame" not in all_it_tells(works(fleet, token="open sesame"))
    assert "barley" not in all_it_tells(is_refused(fleet, "Authorization", token="open barley"))
    is_refused(fleet, "Authorization")


def test_a_creds_file_logs_a_station_in_and_is_never_shown(fleet):
    operator, system, line, stranger, user = (
        Key(fleet.folder, kind) for kind in (OPERATOR, ACCOUNT, ACCOUNT, ACCOUNT, USER))
    limits = {**UNLIMITED, "conn": -1, "disk_storage": -1, "streams": -1, "consumer": -1}
    accounts = {system.public: operator.issue(system, type="account"),
                line.public: operator.issue(line, type="account", limits=limits)}
    fleet.start_lone(f'operator: "{operator.issue(operator, type="operator")}"\n'
                     f"system_account: {system.public}\nresolver: MEMORY\n"
                     f"resolver_preload: {json.dumps(accounts, indent=1)}")
    write_creds(fleet.folder / "line.creds", line, user)
    write_creds(fleet.folder / "stranger.creds", stranger, user)
    assert user.seed not in all_it_tells(works(fleet, credentials="../line.creds"))
    assert user.seed not in all_it_tells(
        is_refused(fleet, "Authorization", credentials="../stranger.creds"))
    is_refused(fleet, "absent.creds", credentials="../absent.creds")
