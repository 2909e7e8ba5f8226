"""Maps as PNG files, drawn by QGIS with the layers' own styles and legends."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsLayerTree,
    QgsLayerTreeModel,
    QgsLegendRenderer,
    QgsLegendSettings,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRectangle,
    QgsRenderContext,
    QgsTextFormat,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter

_MAP, _LEGEND_WIDTH, _DPI = QSize(860, 740), 340, 110


def draw(path: Path, layers: list[QgsMapLayer], subject: QgsMapLayer, extent: QgsRectangle) -> None:
    """The subject gets a legend, to the right of the map."""
    image = QImage(_MAP.width() + _LEGEND_WIDTH, _MAP.height(), QImage.Format.Format_RGB32)
    image.fill(QColor("white"))
    image.setDotsPerMeterX(round(_DPI / 0.0254))
    image.setDotsPerMeterY(round(_DPI / 0.0254))
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[0].crs())
    settings.setOutputSize(_MAP)
    settings.setOutputDpi(_DPI)
    settings.setExtent(extent)
    painter = QPainter(image)
    painter.setClipRect(0, 0, _MAP.width(), _MAP.height())
    QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    painter.setClipping(False)

    tree, legend = QgsLayerTree(), QgsLegendSettings()
    tree.addLayer(subject)
    kinds = QgsLegendStyle.Style
    for kind, size, weight in (
        (kinds.Subgroup, 10, QFont.Bold),
        (kinds.SymbolLabel, 8, QFont.Normal),
    ):
        style, font = legend.style(kind), QFont("DejaVu Sans", size, weight)
        if hasattr(style, "setTextFormat"):  # from QGIS 3.30
            style.setTextFormat(QgsTextFormat.fromQFont(font))
        else:
            style.setFont(font)
        legend.setStyle(kind, style)
    model, context = QgsLayerTreeModel(tree), QgsRenderContext.fromQPainter(painter)
    painter.translate(_MAP.width() + 4, 4)
    painter.scale(_DPI / 25.4, _DPI / 25.4)
    QgsLegendRenderer(model, legend).drawLegend(context)
    painter.end()
    image.save(str(path))
