"""The set-up in ./run, in a folder of its own and with stand-ins for the commands that it calls."""
import os
import shutil
import subprocess

import pytest

from chips import ROOT
from stations import PATIENCE_S

# Each does its work first and fails after, as a command does that is cut short.
STAND_IN = r"""#!/bin/sh
call="${0##*/} $*"
echo "$call" >>"$CALLS"
case $call in
sudo*) exec "$@" ;;
"apt-get download"*) touch package.deb ;;
"dpkg-deb --extract"*) mkdir -p "$3" ;;
"npm ci"*) mkdir -p node_modules; [ "$NPM_GIVES_UP" ] || touch node_modules/.package-lock.json ;;
esac
case $call in
$FAILING) echo "the reason on stdout"; echo "the reason on stderr" >&2; exit 7 ;;
esac
"""
# The last step of the set-up. The tests that follow it find no programs here.
BUILD = "cmake --build"


class Checkout:
    def __init__(self, folder):
        self.folder = folder
        shutil.copy(ROOT / "run", folder)
        (folder / "package-lock.json").touch()
        os.utime(folder / "package-lock.json", (0, 0))
        (folder / "bin").mkdir()
        for name in ("apt-get", "cmake", "dpkg-deb", "dpkg-query", "npm", "pkg-config", "sudo"):
            (folder / "bin" / name).write_text(STAND_IN)
            (folder / "bin" / name).chmod(0o755)

    def run(self, failing=BUILD, **env):
        """The lines that `./run test` printed, and the calls that it made."""
        calls = self.folder / "calls"
        calls.write_text("")
        done = subprocess.run(
            ["bash", self.folder / "run", "test"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            text=True, timeout=PATIENCE_S, env={
                "PATH": f"{self.folder}/bin:/usr/bin:/bin", "CALLS": str(calls),
                "FAILING": f"{failing}*", **env})
        assert done.returncode == 1, done.stdout
        return done.stdout.splitlines(), calls.read_text().splitlines()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


@pytest.mark.parametrize("command, step", [
    ("apt-get update", "update apt's lists"),
    ("apt-get install", "install Debian's packages"),
    ("npm ci", "install the tools in package.json"),
    ("apt-get download", "download nats-server"),
    ("dpkg-deb --extract", "unpack nats-server"),
    ("cmake -S", "configure build-test"),
    (BUILD, "build build-test"),
])
def test_a_step_that_fails_says_why_and_the_next_run_takes_it_again(checkout, command, step):
    lines, calls = checkout.run(failing=command)
    assert lines[-1].startswith(f"./run: cannot {step}: ") and lines[-1].endswith("status 7")
    assert {"the reason on stdout", "the reason on stderr"} <= set(lines)
    failed = calls[-1]
    assert failed.startswith(command) and "--silent" not in failed

    _, calls = checkout.run()
    assert failed in calls and calls[-1].startswith(BUILD)


def test_an_npm_that_gives_up_with_status_0_has_failed(checkout):
    lines, _ = checkout.run(NPM_GIVES_UP="yes")
    assert lines[-1].endswith("`npm ci` did not finish")


def test_what_is_there_is_not_fetched_again(checkout):
    checkout.run()
    _, calls = checkout.run()
    assert not [call for call in calls if call.startswith(("npm", "apt-get download", "dpkg-deb"))]
