"""Several sources as one sky."""

from __future__ import annotations

from ..messages import Log, PdopGisError, tr
from .motion import SNAPSHOT, Kind, Motion
from .sky_model import Orbits


def merged(motions: list[Motion], log: Log) -> Orbits:
    if len({motion.kind == SNAPSHOT for motion in motions}) > 1:
        raise PdopGisError(
            tr("A snapshot has no time, so it cannot be merged with other orbits. Give it alone.")
        )
    alike: dict[tuple[Kind, type], list[Motion]] = {}
    for motion in motions:
        alike.setdefault((motion.kind, type(motion)), []).append(motion)
    return Orbits([first.joined(others) if others else first for first, *others in alike.values()])
