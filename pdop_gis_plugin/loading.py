"""From files and tables to checked ``Orbits``."""

from __future__ import annotations

import os
from collections.abc import Iterable

from .formats.documents import Document, read_documents
from .formats.grids import Grid
from .formats.recognise import UnknownFormat, read_document
from .formats.table import read_table
from .messages import Log, PdopGisError, tr
from .orbits.merging import merged
from .orbits.motion import Motion
from .orbits.nominal import nominal_constellations
from .orbits.plausibility import checked
from .orbits.sky_model import Orbits


def read_orbits(*paths: str | os.PathLike[str], log: Log | None = None) -> Orbits:
    """Read orbit files of any known format into one sky.

    ``log`` is told what was converted or left out. Raises PdopGisError for a file that cannot
    be used.
    """
    log = log or Log()
    if not paths:
        raise PdopGisError(tr("Give at least one orbit file."))
    motions = [m for path in paths for m in motions_in(str(path), read_documents(path, log), log)]
    return merged(motions, log)


def motions_in(name: str, documents: Iterable[Document], log: Log) -> list[Motion]:
    """The checked records of one file. An archive may hold other things beside orbits."""
    motions: list[Motion] = []
    strangers = []
    for document in documents:
        try:
            motions += [checked(motion, log) for motion in read_document(document, log)]
        except UnknownFormat as error:
            strangers.append(error)
    if strangers and not motions:
        raise strangers[0]
    if not motions:
        raise PdopGisError(tr("{name} is an empty archive. Download it again.", name=name))
    for stranger in strangers:
        log.warn(tr("Passed over: {cause}", cause=stranger))
    return motions


def table_orbits(grid: Grid, log: Log) -> Orbits:
    return merged([checked(motion, log) for motion in read_table(grid, log)], log)


def nominal_orbits() -> Orbits:
    """The design constellations of GPS, GLONASS, Galileo and BeiDou: not the real sky."""
    return Orbits([nominal_constellations()])
