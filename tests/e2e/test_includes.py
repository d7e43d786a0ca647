"""The check of the layout that `./run lint` makes, on small trees that break each rule."""
import subprocess
import sys

import pytest

from chips import ROOT

BALANCED = {f"daemon/{room}/filler.c": [""] * 40 for room in ("api", "unit", "store", "socket")}


def ring(*modules):
    return {f"{module}.h": [f"{after.split('/', 1)[1]}.h"]
            for module, after in zip(modules, modules[1:] + modules[:1])}


def check(root, files):
    for name, included in {**BALANCED, **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text("".join(f'#include "{header}"\n' for header in included))
    done = subprocess.run([sys.executable, ROOT / "tools/check_includes.py", root],
                          capture_output=True, text=True)
    assert done.returncode == bool(done.stderr)
    return done.stderr


def test_a_small_circle_in_one_folder_is_allowed(tmp_path):
    assert not check(tmp_path, ring(*(f"core/parts/m{i}" for i in range(5))))


@pytest.mark.parametrize("files, words", [
    (ring(*(f"core/parts/m{i}" for i in range(6))), "circle"),
    (ring("daemon/unit/run", "daemon/unit/steps/write"), "circle"),
    ({"daemon/unit/a.c": ["unit/steps/b.h"], "daemon/unit/a.h": [],
      "daemon/unit/steps/b.c": ["unit/a.h"], "daemon/unit/steps/b.h": []}, "circle"),
    ({f"clients/cli/m{i}.h": [f"m{(i + 1) % 6}.h"] for i in range(6)}, "circle"),
    ({"daemon/socket/a.c": ["unit/run.h"], "daemon/unit/run.h": []}, "not below it"),
    ({"daemon/serials/a.c": ["library/b.h"], "daemon/library/b.h": []}, "not below it"),
    ({"clients/cli/a.c": ["../../daemon/model/b.h"], "daemon/model/b.h": []}, "common/"),
    ({"daemon/attic/a.c": []}, "no place in the layers"),
    ({"daemon/station/a.c": [""] * 100}, "at most a third"),
])
def test_a_broken_rule_is_named(tmp_path, files, words):
    assert words in check(tmp_path, files)
