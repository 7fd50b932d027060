"""Lends numba the Visual C++ runtime, which a clean Windows lacks and PySide's helper package carries."""

import os
import sys
from importlib.util import find_spec

# The bundle has its own beside Python.
if sys.platform == "win32" and not getattr(sys, "frozen", False) and (_helper := find_spec("shiboken6")):
    for _folder in _helper.submodule_search_locations or ():
        os.add_dll_directory(_folder)
