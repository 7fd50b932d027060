# PyInstaller's recipe, the same on Linux and Windows. bundle.py runs it and finishes the folder.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)

import contents
from environment import PACKAGING, ROOT
from icons import write_windows_icon
from installer import ICON_NAME
from notices import write_notices

analysis = Analysis(
    [str(PACKAGING / "launcher.py")],
    pathex=[str(ROOT)],
    datas=contents.data_files(),
    hiddenimports=contents.hidden_imports(),
    excludes=contents.UNUSED_MODULES,
)
files = contents.without_unused(analysis.binaries + analysis.datas)
code = (PYZ(analysis.pure), analysis.scripts)

if sys.platform == "win32":
    icon = Path(workpath) / ICON_NAME
    write_windows_icon(icon)
    files = [*contents.for_any_windows(files), (ICON_NAME, str(icon), "DATA")]
    programs = [
        EXE(*code, exclude_binaries=True, name="Recorrido", icon=str(icon), console=False),
        EXE(*code, exclude_binaries=True, name="recorrido-cli", icon=str(icon)),
    ]
else:
    programs = [EXE(*code, exclude_binaries=True, name="recorrido")]

folder = COLLECT(*programs, files, name="recorrido")
write_notices(Path(folder.name) / "licences", [*analysis.scripts, *analysis.pure, *files])
