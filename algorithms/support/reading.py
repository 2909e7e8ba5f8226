"""What all reading of layers shares."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
)

from ...pdop_gis_plugin.messages import PdopGisError, quoted, tr
from .run import Run


def all_features(
    run: Run, source: QgsProcessingFeatureSource, request: QgsFeatureRequest
) -> Iterator[QgsFeature]:
    """Every feature, valid or not, with a look at the Cancel button now and then."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = iter(source.getFeatures(request, unchecked))

    def batch() -> list[QgsFeature]:
        run.check()
        return list(islice(features, 2000))

    return chain.from_iterable(iter(batch, []))


def crs_text(crs: QgsCoordinateReferenceSystem, layer_name: str) -> str:
    """A CRS as WKT for pyproj. Without one, QGIS would pass coordinates through unchanged."""
    if not crs.isValid():
        raise PdopGisError(
            tr(
                "The layer {name} has no CRS. Set it in the layer's properties, under Source, or "
                "with the algorithm 'Assign projection'.",
                name=quoted(layer_name),
            )
        )
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))
