"""What a release offers to programs: every name without a leading underscore, and every command and flag.

`python -m tests.released.interface COMMIT`, in a checkout of a release, records it beside this file.
"""

import ast
import enum
import importlib
import inspect
import json
import sys
import textwrap
from pathlib import Path

import click

PACKAGES = ("app", "printing", "solver", "storage")
RECORDS = Path(__file__).parent / "interfaces"
REQUIRED, SOME_VALUE = "required", "some value"


def describe_tree(root):
    """Each public name as `module:Name.member`, with what a caller can rely on."""
    described = {}
    for path in sorted(path for package in PACKAGES for path in (root / package).rglob("*.py")):
        name = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        if "migrations" in path.parts or path.stem == "__main__":
            continue
        module = importlib.import_module(name)
        described[f"{name}:"] = None
        for own in sorted({*_defined(ast.parse(path.read_bytes()).body), *getattr(module, "__all__", ())}):
            value = getattr(module, own)
            described[f"{name}:{own}"] = describe(value)
            if inspect.isclass(value) and value.__module__ == name:
                for member in sorted(members(value)):
                    described[f"{name}:{own}.{member}"] = describe(getattr(value, member, None))
    return described | describe_commands()


def describe(value):
    """A callable's parameters, an enum member's value, or None for a name that only has to exist."""
    if isinstance(value, enum.Enum):
        return {"value": str(value.value)}
    function = inspect.unwrap(value) if callable(value) else None
    if getattr(function, "__module__", "").partition(".")[0] not in PACKAGES:
        return None
    if inspect.isclass(function) and issubclass(function, enum.Enum):
        return None
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # Qt's own constructors have none.
        return None
    return {"parameters": [[each.name, each.kind.name, _default(each.default)] for each in parameters]}


def members(cls):
    """What a class of ours and its bases define, with the attributes that their methods set."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] in PACKAGES:
            (tree,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
            names |= _defined(tree.body)
            names |= {
                node.attr
                for node in ast.walk(tree)
                if isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and getattr(node.value, "id", None) == "self"
                and not node.attr.startswith("_")
            }
    return names


def describe_commands():
    from app.cli.entry import _program

    described = {}
    for name, command in {"": _program, **_program.commands}.items():
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        described[f"$ {name}"] = {"arguments": [_describe_input(each) for each in arguments]}
        for option in command.params:
            if isinstance(option, click.Option):
                described |= {f"$ {name} {flag}": _describe_input(option) for flag in option.opts}
    return described


def _describe_input(parameter):
    return {
        "takes": 0 if getattr(parameter, "is_flag", False) else parameter.nargs,
        "required": parameter.required,
        "repeats": parameter.multiple,
        "choices": list(getattr(parameter.type, "choices", ())),
    }


def _defined(statements):
    names = set()
    for node in statements:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            parts = (part for target in targets for part in getattr(target, "elts", [target]))
            names |= {part.id for part in parts if isinstance(part, ast.Name)}
    return {name for name in names if not name.startswith("_")}


def _default(value):
    if value is inspect.Parameter.empty:
        return REQUIRED
    return repr(value) if isinstance(value, str | int | float | None) else SOME_VALUE


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(what)}" for name, what in describe_tree(Path.cwd()).items())
    RECORDS.mkdir(exist_ok=True)
    (RECORDS / f"{sys.argv[1]}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
