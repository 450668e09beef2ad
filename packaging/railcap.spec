# PyInstaller's recipe for the stand-alone application: python packaging/launch.py freeze
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_dynamic_libs, collect_submodules

HERE = Path(SPECPATH)
ROOT = HERE.parent
sys.path.insert(0, str(ROOT))
from railcap_gui import __version__

ICON = str(ROOT / "resources" / "icons" / "railcap.png")

found = Analysis(
    [str(HERE / "frozen.py")],
    pathex=[str(ROOT)],
    # Commands, analyses and panels are discovered, not imported by name.
    hiddenimports=collect_submodules("railcap_gui") + collect_submodules("osmium"),
    binaries=collect_dynamic_libs("ortools"),
    datas=[(str(ROOT / name), f"railcap_gui/_bundled/{name}") for name in ("resources", "docs")],
    # python-docx finds its templates by a path through its own folders, so these must exist.
    module_collection_mode={"docx": "pyz+py"},
    excludes=["tkinter", "matplotlib", "scipy", "pytest", "hypothesis", "mypy", "IPython"],
)
code = PYZ(found.pure)
programs = [EXE(code, found.scripts, exclude_binaries=True, name="railcap", icon=ICON)]
if sys.platform != "linux":
    options = {"name": "Railcap-window", "console": False}
    programs.insert(0, EXE(code, found.scripts, exclude_binaries=True, icon=ICON, **options))
folder = COLLECT(*programs, found.binaries, found.datas, name="Railcap")

if sys.platform == "darwin":
    study = {
        "CFBundleTypeName": "Railcap study",
        "CFBundleTypeExtensions": ["railcap"],
        "CFBundleTypeRole": "Editor",
    }
    BUNDLE(
        folder,
        name="Railcap.app",
        icon=ICON,
        version=__version__,
        info_plist={
            "CFBundleExecutable": "Railcap-window",
            "CFBundleDocumentTypes": [study],
            "LSBackgroundOnly": False,
        },
    )

for path in (ROOT / "LICENSE", *(HERE / sys.platform).glob("*")):
    shutil.copy(path, Path(DISTPATH, "Railcap"))
