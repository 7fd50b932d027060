"""A program written against any release keeps working."""

import importlib
import json
from functools import cache, reduce

import pytest

from tests.released import interface
from tests.released.interface import RECORDS, REQUIRED, SOME_VALUE, describe, describe_commands

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
members = cache(interface.members)


def breaks_of_parameters(old, new):
    """How a call that fitted the old parameters could fail, or mean something else, with the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"lost {name}"
            continue
        new_place, new_kind, new_default = now.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD") or (kind in POSITIONAL and new_place != place):
            yield f"moved {name}"
        if (
            default != REQUIRED
            and new_default != default
            and (default != SOME_VALUE or new_default == REQUIRED)
        ):
            yield f"changed the default of {name}"
    for name, (_, kind, default) in now.items():
        if default == REQUIRED and not kind.startswith("VAR_"):
            yield f"now requires {name}"


def breaks_of_name(name, old):
    module, _, path = name.partition(":")
    try:
        *owners, last = path.split(".")
        owner = reduce(getattr, owners, importlib.import_module(module))
        if not last or (owners and old is None and last in members(owner)):
            return []
        new = describe(getattr(owner, last))
    except (ImportError, AttributeError):
        return ["is gone"]
    if old and "parameters" in old:
        return list(breaks_of_parameters(old["parameters"], new["parameters"])) if new else ["takes no call"]
    return [] if old in (None, new) else ["has another value"]


def still_accepts(old, new):
    return (
        old["takes"] == new["takes"]
        and new["required"] <= old["required"]
        and new["repeats"] >= old["repeats"]
        and (not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]))
    )


@pytest.fixture(params=sorted(RECORDS.glob("*.json")), ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text("utf-8"))


def test_every_released_name_and_signature_holds(release):
    names = {name: old for name, old in release.items() if not name.startswith("$")}
    assert len(names) > 800
    broken = [f"{name} {how}" for name, old in names.items() for how in breaks_of_name(name, old)]
    assert not broken, "\n".join(broken)


def test_every_released_command_and_flag_holds(release):
    now = describe_commands()
    commands = {name: old for name, old in release.items() if name.startswith("$")}
    assert commands.keys() <= now.keys()
    for name, old in commands.items():
        pairs = zip(old["arguments"], now[name]["arguments"], strict=True) if "arguments" in old else None
        assert all(still_accepts(*pair) for pair in pairs or [(old, now[name])]), name
    added = {name: new for name, new in now.items() if name not in commands and new.get("required")}
    assert not [name for name in added if name.rpartition(" ")[0] in commands]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, []),
        (lambda a: 0, ["lost b"]),
        (lambda a, c=2, b=1: 0, ["moved b"]),
        (lambda a, *, b=1: 0, ["moved b"]),
        (lambda a, b=2: 0, ["changed the default of b"]),
        (lambda a, b=1, *, c: 0, ["now requires c"]),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(new, expected):
    def old(a, b=1): ...

    old.__module__ = new.__module__ = "solver"
    assert list(breaks_of_parameters(describe(old)["parameters"], describe(new)["parameters"])) == expected
