"""The unit and browser tests, a file at a time, so that one command picks and spreads them all."""
import subprocess

import pytest

from chips import BIN, ROOT


def names(pattern):
    return sorted(path.name for path in (ROOT / "tests").glob(pattern))


def passes(*command):
    assert subprocess.run(command, cwd=ROOT).returncode == 0


@pytest.mark.parametrize("file", names("unit/test_*.c"))
def test_unit(file):
    passes(BIN / "unit-tests", file)


@pytest.mark.long
@pytest.mark.parametrize("file", names("browser/*.test.js"))
def test_browser(file):
    passes("node", "--test", f"tests/browser/{file}")
