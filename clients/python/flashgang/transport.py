"""HTTP requests to a station, and their errors."""
from __future__ import annotations

import contextlib
import http.client
import json
import os
import ssl
import urllib.parse
from typing import Any, Iterator

SILENCE_S = 120


class FlashgangError(Exception):
    """The base of this package's errors."""


class Unreachable(FlashgangError):
    """No station answered. With `was_sent`, it may have acted on the request all the same."""

    def __init__(self, message: str, was_sent: bool) -> None:
        super().__init__(message)
        self.was_sent = was_sent


class UntrustedCertificate(Unreachable):
    """A station answered, but its certificate did not pass, so nothing was sent."""


class Refused(FlashgangError):
    """The station refused. `code` is one of Connect's, and `reason` is a finer stable word."""

    def __init__(self, refusal: dict[str, str]) -> None:
        super().__init__(refusal["message"])
        self.code = refusal["code"]
        self.reason = refusal["reason"]


class Transport:
    def __init__(self, url: str | None = None, token: str | None = None,
                 ca_file: str | None = None) -> None:
        """The defaults are FLASHGANG_URL, FLASHGANG_TOKEN and FLASHGANG_CA_FILE."""
        url = url or os.environ.get("FLASHGANG_URL") or "http://127.0.0.1:8420"
        self.url = (url if "://" in url else "http://" + url).rstrip("/")
        self._token = (token or os.environ.get("FLASHGANG_TOKEN") or "").strip()
        self._parts = urllib.parse.urlsplit(self.url)
        if self._parts.scheme not in ("http", "https"):
            raise ValueError(f"a station's URL starts with http:// or https://: {url}")
        ca_file = ca_file or os.environ.get("FLASHGANG_CA_FILE") or None
        try:
            self._tls = None if self._parts.scheme == "http" else ssl.create_default_context(
                cafile=ca_file)
        except OSError as error:
            error.strerror = f"cannot read certificates from {ca_file}: {error.strerror}"
            raise

    def _connect(self, timeout_s: float) -> http.client.HTTPConnection:
        if self._tls:
            return http.client.HTTPSConnection(self._parts.netloc, timeout=timeout_s,
                                               context=self._tls)
        return http.client.HTTPConnection(self._parts.netloc, timeout=timeout_s)

    @contextlib.contextmanager
    def _open(self, verb: str, path: str,
              fields: dict[str, Any]) -> Iterator[http.client.HTTPResponse]:
        fields = {key: value for key, value in fields.items() if value is not None}
        connection = self._connect(SILENCE_S + (fields.get("wait") or 0))
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        for key in [key for key in fields if "{" + key + "}" in path]:
            path = path.replace("{" + key + "}", urllib.parse.quote(fields.pop(key), safe=""))
        body = fields.pop("data", None)
        if verb == "POST" and body is None:
            body, headers["Content-Type"] = json.dumps(fields).encode(), "application/json"
        elif fields:
            path += "?" + urllib.parse.urlencode({
                key: json.dumps(value) if isinstance(value, bool) else value
                for key, value in fields.items()}, quote_via=urllib.parse.quote)
        was_sent = False
        try:
            connection.connect()
            was_sent = True
            # A station that refuses a large body answers before it has read it.
            with contextlib.suppress(BrokenPipeError, ConnectionResetError):
                connection.request(verb, self._parts.path + path, body, headers)
            answer = connection.getresponse()
            if answer.status != 200:
                raise Refused(json.load(answer))
            yield answer
        except ssl.SSLCertVerificationError as error:
            raise UntrustedCertificate(
                f"the certificate of {self.url} is not trusted ({error.verify_message}): give the "
                "station's certificate, or its issuer's, as ca_file or FLASHGANG_CA_FILE, and use "
                "a host name that it lists", was_sent=False) from error
        except (OSError, http.client.HTTPException, json.JSONDecodeError, KeyError) as error:
            raise Unreachable(f"no station answers at {self.url}: {error}", was_sent) from error
        finally:
            connection.close()

    def _call(self, verb: str, path: str, fields: dict[str, Any]) -> Any:
        with self._open(verb, path, fields) as answer:
            return json.load(answer)

    def _fetch(self, verb: str, path: str, fields: dict[str, Any]) -> bytes:
        with self._open(verb, path, fields) as answer:
            return answer.read()

    def _stream(self, verb: str, path: str, fields: dict[str, Any]) -> Iterator[Any]:
        with self._open(verb, path, fields) as answer:
            for line in answer:
                if line.startswith(b"data:"):
                    yield json.loads(line[5:])
