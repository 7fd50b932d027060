"""The bundle's entry point: prepares what a frozen program needs, then runs the command line."""

import os
import sys
from pathlib import Path

import kernel_cache


def main() -> None:
    kernel_cache.activate()
    # Windows gives the windowed executable no streams, and a progress bar would fail on None.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    # A PDF viewer or a file manager that we open must load the system's libraries, not ours.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.get("LD_LIBRARY_PATH_ORIG"):
        os.environ["LD_LIBRARY_PATH"] = original

    # Last, because numba reads its settings when it is imported.
    if sys.argv[1:] == ["selftest"]:
        import selftest

        sys.exit(selftest.main())
    from app import cli

    sys.exit(cli.main())


if __name__ == "__main__":
    main()
