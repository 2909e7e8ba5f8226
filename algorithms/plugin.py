"""The object that QGIS loads and unloads."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication

from ..pdop_gis_plugin.messages import set_translator
from .provider import Provider


class Plugin:
    def __init__(self) -> None:
        self._provider: Provider | None = None
        set_translator(lambda text: QCoreApplication.translate("PDOP-GIS", text.encode()))

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("pdopgis")
            self._provider = None
