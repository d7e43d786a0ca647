"""Records this checkout's build as a release, for the tests of every later one.

Usage: PYTHONPATH=tests/e2e python3 tests/releases/record.py [NAME]

NAME is the build's version by default. docs/releases.md tells what the folder holds.
"""
import io
import json
import lzma
import pathlib
import re
import shutil
import socket
import subprocess
import sys
import tarfile
import tempfile
from typing import Any

import scenes
from chips import BIN, ROOT
from fleets import Fleet
from releases import (HERE, RELEASES, Release, daemon, dump_streams, fetch, metric_names,
                      reason_names, refusal, run, usage_of)
from stations import Station

Json = dict[str, Any]
Files = dict[str, bytes]

# The audit log comes first, since downloads add to it.
LISTS = ["/v1/auditEntries?pageSize=500", "/v1/jobs?pageSize=500", "/v1/units?pageSize=500",
         "/v1/serials?pageSize=500", "/v1/images", "/v1/serialPools", "/v1/recipes",
         "/v1/recipes/fw?revision=1", "/v1/lots", "/v1/lots/L1/report?format=JSON",
         "/v1/lots/L1/report?format=CSV", "/v1/tokens", "/v1/leases", "/v1/keptBytes",
         "/v1/sockets", "/v1/jobs?requestId=first", "/v1/jobs?state=FAILED",
         "/v1/units?serial=FG-000001", "/v1/units?lot=L1&operator=Kim&recipe=fw",
         "/v1/units?reason=VERIFY_MISMATCH", "/v1/serials?pool=list"]
# What a socket sees at the moment, as against what is stored of it.
LIVE_FIELDS = ("state", "error", "unit", "occupancy", "signals")
BAD_REQUESTS: list[tuple[str, str, Json | None]] = [
    ("GET", "/v1/jobs/absent", None),
    ("POST", "/v1/jobs", {"sockets": ["s2"], "steps": []}),
    ("POST", "/v1/jobs", {"sockets": ["s2"], "part": "AT25DF081A", "steps": [{"freeze": {}}]}),
    ("POST", "/v1/jobs", {"sockets": [scenes.LEASED], "steps": [{"identify": {}}]}),
    ("POST", "/v1/serialPools", {"name": "sn", "format": "{n}"}),
    ("DELETE", "/v1/recipes/fw", None)]
# Each has a key that no release will take, so that the refusal lists those that it does take.
KEY_PROBES = {"daemon": "[daemon]", "mes": "[mes]", "fleet": "[fleet]", "socket": "[socket s1]",
              "provider": "[provider p]", "part": "[daemon]\nparts_file = probe.parts"}


def as_json(value: object) -> bytes:
    return json.dumps(value, indent=1).encode() + b"\n"


def as_tar(files: Files) -> bytes:
    """Without owners and times, which are the recording machine's."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in sorted(files.items()):
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


def gather(folder: pathlib.Path, *patterns: str) -> Files:
    return {str(path.relative_to(folder)): path.read_bytes()
            for pattern in patterns for path in folder.glob(pattern) if path.is_file()}


def pack_station(station: Station) -> bytes:
    """Less the sections that name a server of the recording."""
    for section in ("mes", "fleet", "provider keys"):
        station.sections.pop(section, None)
    station.write_config()
    return as_tar(gather(station.folder, "station.ini", "state/**/*"))


def options_in(help_text: str) -> dict[str, bool]:
    """Whether each takes a value. Two spaces end an option's own column."""
    found = re.findall(r"^  (--[a-z-]+)( \S+)?(?: |$)", help_text, re.M)
    return {option: bool(value) for option, value in found}


def describe_command(name: str) -> Json:
    def may_repeat(option: str) -> bool:
        return not subprocess.run([BIN / "flashgang", *name.split(), option, "1", option, "1",
                                   "--help"], capture_output=True).returncode

    text = run(BIN / "flashgang", *name.split(), "--help").stdout
    options = options_in(text)
    # It would answer in place of the help.
    del options["--version"]
    return {"arguments": usage_of(text), "options": {
        option: "flag" if not takes_value else "values" if may_repeat(option) else "value"
        for option, takes_value in options.items()}}


def config_keys(work: pathlib.Path) -> dict[str, list[str]]:
    keys = {}
    (work / "probe.parts").write_text("[part P]\n? = 1\n")
    for section, head in KEY_PROBES.items():
        (work / "probe.ini").write_text(head + "\n? = 1\n")
        answer = daemon("--check-config", work / "probe.ini", status=2).stderr
        keys[section] = answer.strip().split(" takes ")[1].split(", ")
    return keys


def record_interfaces(work: pathlib.Path) -> Files:
    commands = re.findall(r"^  (?!flashgang )([a-z][a-z-]*(?: [a-z][a-z-]*)?) ",
                          run(BIN / "flashgang", "--help").stdout, re.M)
    library = run("readelf", "--dynamic", BIN.parent / "core/libflashgang.so").stdout
    return {
        "programmer.proto": daemon("--print-schema", "proto").stdout.encode(),
        "openapi.json.xz": daemon("--print-schema", "openapi").stdout.encode(),
        "flashgang.h.txt": (ROOT / "core/include/flashgang.h").read_bytes(),
        "python.tar.xz": as_tar(gather(ROOT / "clients/python", "flashgang/**/*.py")),
        "commands.json.xz": as_json({name: describe_command(name) for name in commands}),
        "names.json": as_json({
            "soname": re.findall(r"soname: \[(.*)\]", library)[0],
            "daemonOptions": options_in(daemon("--help").stdout),
            "configKeys": config_keys(work),
            "reasons": reason_names()}),
        **{f"configs/{path.name}": path.read_bytes() for path in [
            *ROOT.glob("configs/*.ini"), *ROOT.glob("packaging/**/*.ini")]}}


def list_all(station: Station) -> Json:
    answers = {path: fetch(station, path) for path in LISTS}
    paths = [f"/v1/jobs/{job['id']}" for job in answers["/v1/jobs?pageSize=500"]["jobs"]]
    paths += [f"/v1/{kind}/{each['id']}/content" for kind in ("images", "keptBytes")
              for each in answers[f"/v1/{kind}"][kind]]
    for each in answers["/v1/sockets"]["sockets"]:
        for field in LIVE_FIELDS:
            each.pop(field, None)
    for lease in answers["/v1/leases"]["leases"]:
        # A start gives each lease its whole time again.
        del lease["expireTime"]
    return {**answers, **{path: fetch(station, path) for path in paths}}


def look_at_chips(station: Station) -> Json:
    units = station.passes({"identify": {}}, sockets=[scenes.RANGED, scenes.FROZEN, scenes.GENERIC])
    return {unit["socket"]: {
        **{key: unit[key] for key in ("part", "jedecId", "size", "uniqueId") if key in unit},
        "steps": [{key: value for key, value in unit["steps"][0].items()
                   if key in ("protection", "otp")}]} for unit in units}


def record_station(work: pathlib.Path) -> Files:
    station = Station(work)
    try:
        # A port that is bound but does not listen, so that every unit stays in the outbox.
        with socket.socket() as deaf:
            deaf.bind(("127.0.0.1", 0))
            station.sections["mes"] = {"url": f"http://127.0.0.1:{deaf.getsockname()[1]}/",
                                       "secret": "released"}
            answers = {"secrets": scenes.play_station(station)}
            station.stop()
        state = pack_station(station)
        answers["store"] = list_all(station.start())
        answers["refusals"] = [[*each, refusal(station, *each)] for each in BAD_REQUESTS]
        answers["chips"] = look_at_chips(station)
        answers["metrics"] = sorted(metric_names(station))
        answers["simulatedParts"] = station.get("/v1/station")["simulatedParts"]
        answers["parts"] = [name for part in station.get("/v1/parts")["parts"]
                            for name in [part["name"], *part.get("aliases", [])]]
        station.stop()
        shutil.rmtree(work / "state")
        daemon("--config", station.config, "--restore", work / "saved.db")
        answers["backup"] = list_all(station.start())
        # A backup has no simulated chips.
        del answers["backup"]["/v1/sockets"]
    finally:
        station.close()
    return {"station.tar.xz": state, "answers.json.xz": as_json(answers),
            "backup.db.xz": (work / "saved.db").read_bytes(),
            "fw.recipe": (work / "fw.recipe").read_bytes()}


def record_memories(work: pathlib.Path) -> Files:
    station = Station(work)
    try:
        scenes.play_memories(station)
    finally:
        station.close()
    return {"memories.tar.xz": pack_station(station)}


def record_fleet(work: pathlib.Path) -> Files:
    fleet = Fleet(work)
    try:
        station, jobs = scenes.play_fleet(fleet)
        return {"member.tar.xz": pack_station(station),
                "fleet.json.xz": as_json({"jobs": jobs, "streams": dump_streams(fleet.nats)})}
    finally:
        fleet.close()


def main() -> None:
    name = sys.argv[1] if sys.argv[1:] else daemon("--version").stdout.split()[-1]
    if not re.fullmatch(r"\d[\w.-]*", name):
        sys.exit(__doc__)
    release = Release(HERE / name)
    if (release.folder / "station.tar.xz").exists():
        sys.exit(f"{name} is recorded already, and a recording never changes")
    files = {}
    if not (release.folder / "samples").exists():
        files = gather(RELEASES[-1].folder, "samples/*")
    for record in (record_interfaces, record_station, record_memories, record_fleet):
        with tempfile.TemporaryDirectory() as work:
            files.update(record(pathlib.Path(work)))
    for file, data in files.items():
        path = release.folder / file
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(lzma.compress(data) if file.endswith(".xz") else data)
    print(f"Recorded {release.folder.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
