#!/usr/bin/env python3
"""Holds the C sources to the layout in docs/development.md. Usage: check_includes.py [ROOT]"""
import collections
import pathlib
import re
import sys
from typing import Iterator

# From the top down. A folder includes only itself and the rows below its own.
LAYERS = [
    ["daemon", "clients/cli"],
    ["daemon/http", "daemon/grpc", "daemon/serprog"],
    ["daemon/api"],
    ["daemon/fleet"],
    ["daemon/station"],
    ["daemon/unit"],
    ["daemon/chips"],
    ["daemon/socket"],
    ["daemon/library", "daemon/serials", "daemon/access", "daemon/outbox"],
    ["daemon/events", "daemon/store", "daemon/config"],
    ["daemon/model"],
    ["common"],
    ["core"],
    ["core/image", "core/sim", "core/include"],
    ["core/flash"],
    ["core/parts"],
    ["core/bus"],
    ["core/base"],
]
ROWS = {folder: row for row, folders in enumerate(LAYERS) for folder in folders}
LARGEST_CIRCLE = 5
INCLUDE = re.compile(r'^\s*#\s*include\s*"([^"]+)"', re.MULTILINE)

File = pathlib.PurePosixPath
Graph = dict[File, set[File]]


def read_sources(root: pathlib.Path) -> dict[File, str]:
    return {File(path.relative_to(root)): path.read_text()
            for top in ("clients", "common", "core", "daemon")
            for path in sorted((root / top).rglob("*")) if path.suffix in (".c", ".h", ".def")}


def includes_of(root: pathlib.Path, file: File, text: str) -> set[File]:
    """A name that is in none of the places is left to the compiler."""
    found = set()
    for name in INCLUDE.findall(text):
        places = (root / place / name for place in (str(file.parent), "daemon", "core", "."))
        path = next((path for path in places if path.is_file()), None)
        if path:
            found.add(File(path.resolve().relative_to(root)))
    return found


def room_of(file: File) -> str:
    """A folder's subfolders belong to it."""
    return "/".join(file.parent.parts[:2])


def check_layers(graph: Graph) -> Iterator[str]:
    for file, included in graph.items():
        own = room_of(file)
        if own not in ROWS:
            yield f"{own} has no place in the layers"
            continue
        for other in sorted(included):
            room = room_of(other)
            if file.parts[0] == "clients" and other.parts[0] == "daemon":
                yield f"{file} includes {other}: what the client needs too belongs in common/"
            elif room != own and ROWS.get(room, 0) <= ROWS[own]:
                yield f"{file} includes {other}, which is not below it"


def reach(graph: Graph, start: File) -> set[File]:
    seen: set[File] = set()
    todo = [start]
    while todo:
        new = graph[todo.pop()] - seen
        seen |= new
        todo += new
    return seen


def check_circles(graph: Graph) -> Iterator[str]:
    modules: Graph = collections.defaultdict(set)
    for file, included in graph.items():
        modules[file.with_suffix("")] |= {other.with_suffix("") for other in included}
    reached = {module: reach(modules, module) for module in list(modules)}
    circles = {tuple(sorted(other for other in others if module in reached.get(other, ())))
               for module, others in reached.items()}
    for circle in sorted(circles):
        if len(circle) > LARGEST_CIRCLE or len({module.parent for module in circle}) > 1:
            yield (f"a circle of includes crosses a folder, or has over {LARGEST_CIRCLE} modules: "
                   + ", ".join(map(str, circle)))


def check_sizes(sources: dict[File, str]) -> Iterator[str]:
    lines: collections.Counter[str] = collections.Counter()
    for file, text in sources.items():
        if file.parts[0] == "daemon":
            lines[room_of(file)] += text.count("\n")
    for room, count in lines.items():
        if 3 * count > lines.total():
            yield f"{room} holds {count / lines.total():.0%} of the daemon: at most a third may"


def main() -> int:
    root = pathlib.Path(sys.argv[1] if sys.argv[1:] else f"{sys.path[0]}/..").resolve()
    sources = read_sources(root)
    graph = {file: includes_of(root, file, text) for file, text in sources.items()}
    problems = [*check_layers(graph), *check_circles(graph), *check_sizes(sources)]
    for problem in dict.fromkeys(problems):
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
