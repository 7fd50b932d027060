"""A package's listed interface, imported on first use so that `--help` loads neither numba nor GDAL."""

import importlib
import sys
from collections.abc import Mapping


def list_names(package: str, homes: Mapping[str, str]) -> list[str]:
    """`homes` has the module that defines each name. Returns the package's `__all__`."""
    names = vars(sys.modules[package])

    def find(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(importlib.import_module(homes[name]), name)

    names.update(__getattr__=find, __dir__=lambda: sorted({*names, *homes}))
    return list(homes)
