"""The recorded releases, and the views of a build that the recorder and the tests share."""
import base64
import configparser
import csv
import hashlib
import io
import json
import lzma
import pathlib
import re
import subprocess
import tarfile

from chips import BIN, ROOT
from stations import PATIENCE_S

HERE = pathlib.Path(__file__).resolve().parent
YEAR_S = 365 * 86400


class Release:
    def __init__(self, folder):
        self.folder, self.name = folder, folder.name

    def __str__(self):
        return self.name

    def read(self, name):
        data = (self.folder / name).read_bytes()
        return lzma.decompress(data) if name.endswith(".xz") else data

    def json(self, name):
        return json.loads(self.read(name))

    def unpack(self, name, folder):
        with tarfile.open(self.folder / name) as archive:
            archive.extraction_filter = getattr(tarfile, "data_filter", None)
            archive.extractall(folder)
        return folder

    def install(self, name, station):
        """Gives a station the configuration and the state folder of a recorded one."""
        self.unpack(name, station.folder)
        config = configparser.ConfigParser(interpolation=None)
        config.read(station.folder / "station.ini")
        station.sections = {section: dict(config[section]) for section in config.sections()}
        return station


RELEASES = sorted((Release(folder) for folder in HERE.glob("[0-9]*")),
                  key=lambda release: [int(n) for n in re.findall(r"\d+", release.name)])


def run(*command, status=0, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done


def daemon(*options, status=0):
    return run(BIN / "flashgangd", *options, status=status)


def losses(old, new, where=""):
    """What `new` has dropped or changed. An object may gain fields, but a list no items."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [loss for key in old for loss in (
            losses(old[key], new[key], f"{where} {key}") if key in new
            else [f"{where} {key} is gone"])]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [loss for n, pair in enumerate(zip(old, new))
                for loss in losses(*pair, f"{where}[{n}]")]
    is_same = old == new and isinstance(old, bool) == isinstance(new, bool)
    return [] if is_same else [f"{where} was {old!r}, and is {new!r}"]


def fetch(station, path):
    """A GET's answer as JSON data. A CSV file goes by its headings, so it may gain columns."""
    answer = station.get(path)
    if isinstance(answer, dict):
        return answer
    if path.endswith("format=CSV"):
        return list(csv.DictReader(io.StringIO(answer.decode("utf-8-sig"))))
    return hashlib.sha256(answer).hexdigest()


def refusal(station, verb, path, body):
    status, answer = station.request(verb, path, body)
    return [status, answer.get("code"), answer.get("reason")]


def usage_of(help_text):
    """A command's arguments, as the least and the most of them. None is for no limit."""
    arguments = re.findall(r" (\[?[A-Z]\S*)", help_text.splitlines()[0].replace("[OPTIONS]", ""))
    return (sum(not word.startswith("[") for word in arguments),
            None if any("..." in word for word in arguments) else len(arguments))


def reason_names():
    return re.findall(r"^\s*X\((\w+)\)", (ROOT / "core/base/error.h").read_text(), re.M)


def metric_names(station):
    """Each series with the names of its labels."""
    series = re.findall(r"^(\w+)(\S*) ", station.get("/metrics").decode(), re.M)
    return {name + label for name, labels in series
            for label in ["", *(" " + key for key in re.findall(r'(\w+)="', labels))]}


def dump_streams(nats):
    """By name, each stream's settings and its messages, as [sequence, subject, base64]."""
    streams = {}
    for stream in nats.ask("$JS.API.STREAM.LIST")["streams"]:
        name, messages = stream["config"]["name"], []
        while message := nats.ask(f"$JS.API.STREAM.MSG.GET.{name}", {
                "seq": messages[-1][0] + 1 if messages else 1,
                "next_by_subj": "flashgang.>"}).get("message"):
            messages.append([message["seq"], message["subject"], message.get("data", "")])
        streams[name] = {"messages": messages, "config": {
            key: stream["config"][key]
            for key in ("name", "subjects", "max_age", "max_msgs_per_subject")}}
    return streams


def load_streams(nats, streams):
    """The messages are new by the server's clock, so none has aged out."""
    for name, stream in streams.items():
        assert "error" not in nats.ask(f"$JS.API.STREAM.CREATE.{name}", stream["config"])
        for sequence, subject, data in stream["messages"]:
            # Stations remember sequence numbers. Gaps are where a subject's latest alone is kept.
            while nats.ask(subject, base64.b64decode(data))["seq"] < sequence:
                pass
