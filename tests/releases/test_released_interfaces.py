"""A program that follows a release's manual works with this one, but for breaks.py."""
import configparser
import json
import os
import re
import subprocess
import sys

import pytest

from breaks import BREAKS, unexcused
from chips import BIN, ROOT
from releases import HERE, RELEASES, daemon, reason_names, run, usage_of
from stations import Station

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)
ROLES = ["VIEWER", "OPERATOR", "ENGINEER"]
PYTHON_CLIENT = ROOT / "clients/python"


@pytest.fixture
def station(tmp_path):
    """With one chip behind the shim. It is not yet started."""
    station = Station(tmp_path)
    station.add()
    yield station
    station.close()


def test_buf_finds_no_break_in_the_schema(release, tmp_path):
    for side, text in [("old", release.read("programmer.proto").decode()),
                       ("new", daemon("--print-schema", "proto").stdout)]:
        (tmp_path / side).mkdir()
        (tmp_path / side / "programmer.proto").write_text(text)
    done = subprocess.run(
        [ROOT / "node_modules/.bin/buf", "breaking", "new", "--against", "old", "--config",
         json.dumps({"version": "v1", "breaking": {"use": ["FILE"]}})],
        cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (100 if done.stdout else 0, "")
    assert unexcused(done.stdout.splitlines()) == []


def test_the_changelog_has_the_release_and_every_break(release):
    changelog = (ROOT / "CHANGELOG.md").read_text()
    assert f"\n## {release}\n" in changelog
    assert [name for name in BREAKS if f"`{name}`" not in changelog] == []


def promises(node, path=""):
    """A line for each thing that an OpenAPI document lets a client count on."""
    if isinstance(node, list):
        for item in node:
            is_parameter = isinstance(item, dict) and "name" in item
            yield from promises(item, f"{path} {item['name']}" if is_parameter else path)
    elif not isinstance(node, dict):
        yield f"{path} = {node}"
    else:
        yield path
        for key, value in node.items():
            if key == "x-role":
                yield from (f"{path} is open to {role}" for role in ROLES[ROLES.index(value):])
            elif not (key in ("description", "summary", "version") and isinstance(value, str)):
                yield from promises(value, f"{path} {key}")


def test_every_route_role_field_and_choice_word_remains(release):
    today = json.loads(daemon("--print-schema", "openapi").stdout)
    assert unexcused(set(promises(release.json("openapi.json.xz"))) - set(promises(today))) == []


def test_every_reason_remains(release):
    assert set(release.json("names.json")["reasons"]) - set(reason_names()) == set()


def test_the_daemon_takes_every_option(release, tmp_path):
    options = release.json("names.json")["daemonOptions"]
    values = [option + "=x" for option in options if options[option]]
    # A flag that now wanted a value would swallow --help, and getopt reports the reverse.
    # The stray word then makes the daemon refuse, where it would have served.
    for words in [values, *([option] for option in options if not options[option])]:
        done = daemon(*words, "--help", "stray")
        assert done.stdout and done.stderr == "", words
    assert daemon("--version").stdout.startswith("flashgangd ")
    assert daemon("-h").stdout == done.stdout
    assert "absent.ini" in daemon("-c", tmp_path / "absent.ini", status=2).stderr


def test_the_client_takes_every_command_with_all_its_options(release):
    # The search for leaks would double the time of each of these many short runs.
    env = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0"}
    for name, command in release.json("commands.json.xz").items():
        # The client checks each option before it heeds --help, which is among them.
        words = [word for option, kind in command["options"].items() for word in {
            "flag": [option], "value": [option, "1"], "values": [option, "1"] * 2}[kind]]
        text = run(BIN / "flashgang", *name.split(), *words, env=env).stdout
        assert text.startswith(f"Usage: flashgang {name} "), name
        (least, most), (old_least, old_most) = usage_of(text), command["arguments"]
        assert least <= old_least, name
        assert most is None or old_most is not None and most >= old_most, name
    assert run(BIN / "flashgang", "--version").stdout.startswith("flashgang ")
    assert run(BIN / "flashgang", "-h").stdout == run(BIN / "flashgang", "--help").stdout


def test_every_configuration_passes_the_check(release):
    shipped = list(release.folder.glob("configs/*.ini"))
    assert shipped
    for path in [*shipped, release.folder / "samples/every-key.ini"]:
        daemon("--check-config", path)


def test_the_samples_use_every_key_and_function_of_their_release(release):
    config = configparser.ConfigParser(interpolation=None)
    config.read(release.folder.glob("samples/every-key.*"))
    used = {(section.split()[0], key) for section in config for key in config[section]}
    assert {(section, key) for section, keys in release.json("names.json")["configKeys"].items()
            for key in keys} - used == set()

    def calls(name):
        return set(re.findall(r"\b(flashgang_\w+)\(", release.read(name).decode()))
    assert calls("flashgang.h.txt") - calls("samples/program.c.txt") == set()


@pytest.mark.parametrize("header", ["its own", "today's"])
def test_an_old_c_program_compiles_links_and_runs(release, station, header):
    folder, library = station.folder, BIN.parent / "core"
    station.file("flashgang.h", release.read("flashgang.h.txt"))
    station.file("program.c", release.read("samples/program.c.txt"))
    # A program must have the sanitizers of the library that it loads.
    cache = dict(re.findall(r"^(\w+):\w+=(.*)", (BIN.parent / "CMakeCache.txt").read_text(), re.M))
    sanitizers = [f"-fsanitize={name}" for name in cache["FLASHGANG_SANITIZE"].split(",") if name]
    run(cache["CMAKE_C_COMPILER"], "-std=c11", "-Wall", "-Werror", "-Wno-deprecated-declarations",
        *sanitizers, "-I", folder if header == "its own" else ROOT / "core/include", "program.c",
        "-L", library, "-lflashgang", "-o", "program", cwd=folder)
    # A program that was built then asks the loader for this name.
    assert f"[{release.json('names.json')['soname']}]" in run(
        "readelf", "--dynamic", folder / "program").stdout
    chip = station.chips["a1"]
    run(folder / "program", chip.path, env={**station.env, "LD_LIBRARY_PATH": str(library)})
    assert chip.cells(0x1000, 9) == b"released\xff" and not chip.counts.violations


def run_python(package_folder, *arguments, **variables):
    return run(sys.executable, "-B", *arguments,
               env={**os.environ, "PYTHONPATH": str(package_folder), **variables}).stdout


@pytest.mark.parametrize("package", ["its own", "today's"])
def test_an_old_python_program_runs(release, station, package):
    old = release.unpack("python.tar.xz", station.folder / "old")
    run_python(old if package == "its own" else PYTHON_CLIENT,
               release.folder / "samples/program.py.txt", FLASHGANG_URL=station.start().url,
               FLASHGANG_TOKEN="")
    assert station.chips["a1"].cells(0x1000, 9) == b"released\xff"


def test_the_python_package_keeps_its_names_and_arguments(release, tmp_path):
    old, new = (json.loads(run_python(folder, HERE / "python_names.py"))
                for folder in (release.unpack("python.tar.xz", tmp_path), PYTHON_CLIENT))
    assert "Client.run" in old
    assert sorted(set(old) - set(new)) == []
    for name in old:
        assert unexcused(set(old[name]["offers"]) - set(new[name]["offers"])) == [], name
        assert set(new[name]["needs"]) - set(old[name]["needs"]) == set(), name
