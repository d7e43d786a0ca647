"""Prints the public names of the `flashgang` package on the path, as JSON.

Each has what it offers, which may only grow, and the arguments that it needs, which may only
shrink. It is a program so that two releases of the package never meet in one process.
"""
import inspect
import json
import re
import typing
from typing import Any, Iterator

import flashgang
from flashgang import messages, pytest_plugin

Entry = dict[str, list[str]]


def describe_function(function: Any) -> Entry:
    offers, needs = [], []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            offers.append(each.kind.name)
            continue
        if each.kind != each.KEYWORD_ONLY:
            offers.append(f"{each.name} in place {place}")
        if each.kind != each.POSITIONAL_ONLY:
            offers.append(f"{each.name} by name")
        if each.default is each.empty:
            needs.append(each.name)
        else:
            offers.append(f"{each.name} = {each.default!r}")
    return {"offers": offers, "needs": needs}


def describe_class(name: str, kind: type) -> Iterator[tuple[str, Entry]]:
    own = [base for base in kind.__mro__ if base.__module__.startswith("flashgang")]
    attributes = re.findall(r"\bself\.([a-z]\w*)(?::[^=\n]+)? = ",
                            "".join(map(inspect.getsource, own)))
    bases = [f"is a {base.__name__}" for base in kind.__mro__
             if base not in own or base.__name__ in flashgang.__all__]
    yield name, {"offers": attributes + bases, "needs": []}
    for member, function in inspect.getmembers(kind, inspect.isfunction):
        if member == "__init__" or not member.startswith("_"):
            yield f"{name}.{member}", describe_function(function)


def describe_package() -> Iterator[tuple[str, Entry]]:
    for name in flashgang.__all__:
        value = getattr(flashgang, name)
        if inspect.isclass(value):
            yield from describe_class(name, value)
        else:
            yield name, (describe_function(value) if callable(value)
                         else {"offers": [], "needs": []})
    for name, value in vars(messages).items():
        if typing.is_typeddict(value):
            yield f"messages.{name}", {"offers": list(value.__annotations__), "needs": []}
    yield "pytest_plugin", {"needs": [], "offers": [
        name for name in vars(pytest_plugin) if name.startswith("flashgang_")]}


if __name__ == "__main__":
    print(json.dumps(dict(describe_package())))
