"""QGIS without a window, with this checkout loaded as the plugin."""

from __future__ import annotations

import importlib.util
import os
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED_DATA = ROOT.parent / "shared" / "data"

# Or QGIS would leave statistics beside every raster that it opens, other people's too.
os.environ.setdefault("GDAL_PAM_ENABLED", "NO")

_keep_alive: list[object] = []


def import_plugin() -> ModuleType:
    """Import the checkout as ``pdop_gis``, whatever its folder is called."""
    if "pdop_gis" not in sys.modules:
        spec = importlib.util.spec_from_file_location("pdop_gis", ROOT / "__init__.py")
        if spec is None or spec.loader is None:
            raise ImportError(f"no plugin in {ROOT}")
        sys.modules["pdop_gis"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["pdop_gis"])
    return sys.modules["pdop_gis"]


def start() -> Any:
    """Start QGIS in a throwaway profile, and return the ``processing`` module."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    profile = tempfile.TemporaryDirectory(prefix="pdopgis-profile-")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    os.environ.setdefault("XDG_RUNTIME_DIR", profile.name)
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(os.path.join(QgsApplication.pkgDataPath(), "python", "plugins"))
    import processing
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = import_plugin().classFactory(None)
    plugin.initProcessing()
    _keep_alive.extend([profile, application, plugin])
    return processing


def leave(code: int = 0) -> None:
    """End the process without Qt's teardown, which can crash after the work is done."""
    sys.stdout.flush()
    sys.stderr.flush()
    for profile in _keep_alive[:1]:
        profile.cleanup()  # type: ignore[attr-defined]
    os._exit(code)
