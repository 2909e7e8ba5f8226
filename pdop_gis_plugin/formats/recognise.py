"""The one place that tells orbit formats apart, by content and never by name."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..messages import Log, PdopGisError, tr
from ..orbits.motion import Motion
from .documents import Document
from .rinex import is_rinex, read_rinex
from .sp3 import is_sp3, read_sp3
from .spreadsheet import sheet_grid
from .table import best_header_score, is_table, read_table, read_text_table

Reader = Callable[[Document, Log], list[Motion]]

_BY_HEAD: list[tuple[Callable[[str], bool], Reader]] = [
    (is_rinex, read_rinex),
    (is_sp3, read_sp3),
]
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body|title)\b", re.IGNORECASE)


class UnknownFormat(PdopGisError):
    """A document that holds no orbits in any known format."""


def read_document(document: Document, log: Log) -> list[Motion]:
    if document.container:
        with sheet_grid(document, best_header_score) as grid:
            return read_table(grid, log)
    name, head = document.name, document.head
    if not document.data.strip():
        raise UnknownFormat(tr("{name} is empty. Download or copy it again.", name=name))
    if head.lstrip().startswith("<") and _WEB_PAGE.search(head):
        raise UnknownFormat(
            tr(
                "{name} is a web page (HTML), not orbits. The server probably sent a login or "
                "error page: open the address in a browser, and download the file again.",
                name=name,
            )
        )
    for recognises, read in _BY_HEAD:
        if recognises(head):
            return read(document, log)
    if "\0" not in head and is_table(document):
        return read_text_table(document, log)
    raise UnknownFormat(
        tr(
            "{name} is in no known orbit format. Give one of these, plain, gzipped, zipped or as "
            ".Z: RINEX navigation, SP3, or a table with the columns sat, time_utc, x_m, y_m and "
            "z_m.",
            name=name,
        )
    )
