"""The ephemeris table: positions over time, or one snapshot."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..messages import Log, PdopGisError, quoted, tr
from ..names import NOMINAL_NOTE
from ..orbits.motion import NOMINAL, POSITIONS, SNAPSHOT, Motion
from ..orbits.plausibility import RADIUS_RANGE_M
from ..orbits.sampled import Sampled, Snapshot
from .columns import Header, header_score, squashed
from .documents import Document
from .grids import Grid, Row, text_grid
from .table_rows import Rows, read_rows

# Rows for two signals of one satellite differ by metres, as their signals left at other times.
_SAME_PLACE_M = 1000.0
_LEAST_SCORE = 3


def best_header_score(rows: list[Row]) -> float:
    return max(map(header_score, rows), default=0)


def is_table(document: Document) -> bool:
    header, _ = text_grid(document, best_header_score).split_header(header_score)
    return header_score(header) >= _LEAST_SCORE


def read_text_table(document: Document, log: Log) -> list[Motion]:
    return read_table(text_grid(document, best_header_score), log)


def read_table(grid: Grid, log: Log) -> list[Motion]:
    names, body = grid.split_header(header_score)
    header = Header(grid.name, names)
    header.require("sat", "x", "y", "z")
    rows = read_rows(grid, header, body, "xyz", log)
    xyz_m, unit = _in_metres(rows.values, [header.name(axis) for axis in "xyz"])
    log.info(
        tr(
            "{name}: {description}; positions from {columns}, in {unit}.",
            name=grid.name,
            description=rows.description,
            columns=", ".join(quoted(header.name(axis)) for axis in "xyz"),
            unit=unit,
        )
    )
    healthy = np.ones(len(xyz_m), dtype=bool)
    kind = POSITIONS._replace(name=NOMINAL.name) if rows.remark == NOMINAL_NOTE else POSITIONS
    if rows.epoch_s is None:
        epoch_s = np.zeros(len(xyz_m))
        motion: Motion = Snapshot(SNAPSHOT, grid.name, rows.sat, epoch_s, xyz_m, healthy, rows.line)
    else:
        motion = Sampled(kind, grid.name, rows.sat, rows.epoch_s, xyz_m, healthy, rows.line)
    # Zeros stand for "no position", as in SP3.
    placed = np.flatnonzero(xyz_m.any(axis=1))
    if 0 < len(placed) < len(xyz_m):
        motion = motion.take(placed)
    _require_agreement(motion, rows)
    return [motion]


def _in_metres(values: Array, names: list[str]) -> tuple[Array, str]:
    """Positions in metres, and their unit in words. The orbit's radius overrules the names."""
    factors = np.array([1e3 if "km" in squashed(n) or "kilo" in n.lower() else 1.0 for n in names])
    values = np.clip(values, -1e15, 1e15)
    radius_m = np.linalg.norm(values[:: max(len(values) // 1000, 1)] * factors, axis=1)
    for factor in (1e3, 1e-3):
        fits = (radius_m * factor >= RADIUS_RANGE_M[0]) & (radius_m * factor <= RADIUS_RANGE_M[1])
        if fits.mean() > 0.5:
            factors *= factor
    units = {1e-3: tr("millimetres"), 1.0: tr("metres"), 1e3: tr("kilometres")}
    return values * factors, ", ".join(dict.fromkeys(units.get(f, f"{f:g} m") for f in factors))


def _require_agreement(motion: Motion, rows: Rows) -> None:
    """Rows that repeat a satellite and time must give the same position."""
    if sum(map(len, motion.tracks)) == len(motion.sat):
        return
    order = np.lexsort((motion.epoch_s, motion.sat))
    a, b = order[:-1], order[1:]
    repeated = (motion.sat[a] == motion.sat[b]) & (motion.epoch_s[a] == motion.epoch_s[b])
    a, b = a[repeated], b[repeated]
    apart = np.linalg.norm(motion.data[a] - motion.data[b], axis=1) > _SAME_PLACE_M
    if apart.any():
        first, second = a[apart.argmax()], b[apart.argmax()]
        remedy = tr("Delete the wrong row, give the times in full, or add a 'system' column.")
        if rows.epoch_s is None:
            remedy = tr("If the rows are for different times, name their column time_utc.")
        raise PdopGisError(
            tr(
                "{name}: lines {first} and {second} give {sat} two positions at once. {remedy}",
                name=motion.source,
                first=motion.line[first],
                second=motion.line[second],
                sat=motion.sat[first],
                remedy=remedy,
            )
        )
