"""The input points, read in chunks and turned into antennas."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsProperty, QgsWkbTypes

from ...pdop_gis_plugin.arrays import Array
from ...pdop_gis_plugin.evaluation import Antennas
from ...pdop_gis_plugin.geodesy import to_geodetic
from ...pdop_gis_plugin.messages import PdopGisError, quoted, tr
from ...pdop_gis_plugin.placing import place_antennas
from ...pdop_gis_plugin.status import Status
from .reading import all_features, crs_text
from .run import Run

CHUNK = 16_384
_NOWHERE = (np.nan, np.nan, np.nan)


@dataclass(frozen=True)
class Chunk:
    """Output rows: a multipoint gives one for each part."""

    first_row: int  # 1-based
    features: list[QgsFeature]
    antennas: Antennas


class Points:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.source = run.source("INPUT")
        self.name, wkb_type = self.source.sourceName(), self.source.wkbType()
        kinds = QgsWkbTypes.GeometryType
        if QgsWkbTypes.geometryType(wkb_type) not in (kinds.PointGeometry, kinds.UnknownGeometry):
            raise PdopGisError(
                tr(
                    "{name} is not a point layer. Load a table as delimited text with X and Y "
                    "fields; for lines or areas, extract their vertices or centroids first.",
                    name=quoted(self.name),
                )
            )
        self.crs = self.source.sourceCrs()
        self._crs_text = crs_text(self.crs, self.name)
        to_geodetic(self._crs_text, *np.zeros((3, 0)))  # refuses a CRS that is not on the Earth
        self.wkb_type = QgsWkbTypes.singleType(wkb_type)
        self.may_split = QgsWkbTypes.flatType(wkb_type) != QgsWkbTypes.Type.Point
        self._use_z = run.flag("USE_Z")
        if self._use_z and not QgsWkbTypes.hasZ(wkb_type):
            raise PdopGisError(
                tr(
                    "{name} has no Z values. Switch USE_Z off, or add them with 'Set Z value'.",
                    name=quoted(self.name),
                )
            )
        self._antenna_heights = _AntennaHeights(run, self)
        self._statuses: Counter[str] = Counter()

    def chunks(self, size: int = CHUNK) -> Iterator[Chunk]:
        run, request = self._run, QgsFeatureRequest()
        if getattr(run.raw("INPUT"), "selectedFeaturesOnly", False):
            request.addOrderBy("$id")  # a selection has no order of its own
        features = all_features(run, self.source, request)
        rows = (part for feature in features for part in _parts(feature))
        total, done = self.source.featureCount(), 0
        while batch := list(islice(rows if self.may_split else features, size)):
            yield Chunk(done + 1, batch, self._antennas(batch))
            done += len(batch)
            run.progress(done, total)
        if not done:
            run.warn(
                tr(
                    "{name} has no points, or none is selected. If it is a text file, check its "
                    "X and Y fields and its decimal separator.",
                    name=quoted(self.name),
                )
            )
        self._antenna_heights.report()

    def _antennas(self, features: list[QgsFeature]) -> Antennas:
        places = [_place(feature.geometry()) for feature in features]
        missing = np.array([place is None for place in places])
        x, y, z = np.array([place or _NOWHERE for place in places]).T
        lon, lat, z_m = to_geodetic(self._crs_text, x, y, z)
        height_m = self._antenna_heights.of(features) + (z_m if self._use_z else 0.0)
        antennas = place_antennas(lon, lat, height_m)
        antennas.status[missing] = Status.NO_GEOMETRY
        return antennas

    def count(self, statuses: Array) -> None:
        self._statuses.update(statuses.tolist())

    def report(self) -> None:
        """Log each status once, with its count."""
        for status, count in self._statuses.most_common():
            say = self._run.info if status == "ok" else self._run.warn
            say(tr("{count:,} point(s): {status}.", count=count, status=status))


def _parts(feature: QgsFeature) -> Iterator[QgsFeature]:
    geometry = feature.geometry()
    if not geometry.isMultipart():
        yield feature
        return
    for part in geometry.asGeometryCollection() or [QgsGeometry()]:
        row = QgsFeature(feature)
        row.setGeometry(part)
        yield row


def _place(geometry: QgsGeometry) -> tuple[float, float, float] | None:
    """A point's coordinates; None if there is no geometry, and NaN if it is no point."""
    point = geometry.constGet()
    try:
        x = point.x()
        return (x, point.y(), point.z()) if x == x else None
    except AttributeError:
        return None if point is None else _NOWHERE


class _AntennaHeights:
    """ANTENNA_HEIGHT: one number, or each point's own from a field or an expression."""

    def __init__(self, run: Run, points: Points) -> None:
        self._run, self._fallbacks = run, 0
        given = run.parameters.get("ANTENNA_HEIGHT")
        self._property = QgsProperty(given) if isinstance(given, QgsProperty) else None
        if self._property is None:
            self._default_m = run.number("ANTENNA_HEIGHT")
            return
        self._default_m = run.algorithm.parameterDefinition("ANTENNA_HEIGHT").defaultValue()
        self._context = run.algorithm.createExpressionContext(
            run.parameters, run.context, points.source
        )
        self._context.setFields(points.source.fields())
        if not self._property.prepare(self._context):
            raise PdopGisError(
                tr(
                    "The antenna height {text} cannot be worked out for {name}. Check the "
                    "expression and the field's name.",
                    text=quoted(self._property.asExpression()),
                    name=quoted(points.name),
                )
            )

    def of(self, features: list[QgsFeature]) -> Array:
        heights_m = np.full(len(features), float(self._default_m))
        if self._property is not None:
            for row, feature in enumerate(features):
                self._context.setFeature(feature)
                height_m = self._property.valueAsDouble(self._context, np.nan)[0]
                if height_m >= 0:
                    heights_m[row] = height_m
                else:
                    self._fallbacks += 1
        return heights_m

    def report(self) -> None:
        if self._fallbacks:
            self._run.warn(
                tr(
                    "{count:,} point(s) have no usable antenna height, and were given {height} m.",
                    count=self._fallbacks,
                    height=self._default_m,
                )
            )
