"""From a path to plain documents: unpacking, encodings and the limits on size."""

from __future__ import annotations

import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..messages import Log, PdopGisError, tr
from .lzw import lzw_pieces

# A month of mixed RINEX is about 300 MB in 4 million lines.
MAX_BYTES = 1 << 30
MAX_LINES = 20_000_000
MAX_NESTING = 3
MAX_MEMBERS = 2000
# Orbit files shrink about tenfold. Past the first 64 MB, this much more is a runaway archive.
_MAX_RATIO = 200
_PIECE_BYTES = 1 << 20
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError)
_ARCHIVE_DAMAGE = (zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(frozen=True)
class Document:
    """An unpacked file. Text has been given line feeds, and UTF-16 has become UTF-8."""

    name: str
    data: bytes
    container: str = ""  # GDAL's driver for a spreadsheet or database; empty for text

    @property
    def encoding(self) -> str:
        """UTF-8, or else Windows' Western code page: only names and comments depend on it."""
        try:
            if not self.data.isascii():
                self.data.decode("utf-8")
        except UnicodeDecodeError:
            return "cp1252"
        return "utf-8"

    def stream(self) -> IO[str]:
        return io.TextIOWrapper(io.BytesIO(self.data), self.encoding, "replace", newline="\n")

    def lines(self, log: Log) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        for number, line in enumerate(self.stream(), start=1):
            if number % 4096 == 0:
                log.check()
            if not line.isspace():
                yield number, line[:1000].rstrip()

    @property
    def terminated(self) -> bool:
        """Whether the last line has its line feed. A cut-off file's seldom has."""
        return self.data[-1000:].rstrip(b" \t").endswith(b"\n")

    @property
    def head(self) -> str:
        """The start of the text, enough to recognise it by."""
        return self.data[:16_384].decode("latin-1")


def read_documents(path: str | os.PathLike[str], log: Log) -> Iterator[Document]:
    """The documents in a file: one, or several if it is a zip archive."""
    file = Path(path)
    try:
        if not file.is_file():
            raise PdopGisError(tr("There is no file {path}. Check the path.", path=file))
        if file.stat().st_size > MAX_BYTES:
            raise _too_large(file.name, MAX_BYTES)
        data = file.read_bytes()
    except OSError as error:
        raise PdopGisError(
            tr(
                "{path} cannot be read ({cause}). Check that you may open it.",
                path=file,
                cause=error.strerror,
            )
        ) from None
    return unpack(file.name, data, log)


def unpack(name: str, data: bytes, log: Log) -> Iterator[Document]:
    return _Unpacker(name, len(data), log).documents(name, data, 0)


def _too_large(name: str, limit_bytes: int) -> PdopGisError:
    return PdopGisError(
        tr(
            "{name} is too large: it holds more than {limit:,} MB. Give only the days you need, "
            "unpacked.",
            name=name,
            limit=limit_bytes >> 20,
        )
    )


class _Unpacker:
    """Unpacks one file, within one budget of bytes and members for all that is in it."""

    def __init__(self, name: str, packed_bytes: int, log: Log) -> None:
        self._name, self._log = name, log
        self._limit_bytes = min(max(packed_bytes * _MAX_RATIO, 64 << 20), MAX_BYTES)
        self._bytes = self._members = 0

    def documents(self, name: str, data: bytes, depth: int) -> Iterator[Document]:
        if not data.startswith((b"\x1f\x8b", b"\x1f\x9d", b"PK\x03\x04", b"PK\x05\x06")):
            yield _plain(name, data)
            return
        if depth >= MAX_NESTING:
            raise PdopGisError(
                tr(
                    "{name} has archives more than {limit} deep. Unpack it first.",
                    name=self._name,
                    limit=MAX_NESTING,
                )
            )
        try:
            if data.startswith(b"PK"):
                yield from self._zip_members(name, data, depth)
            else:
                pieces = lzw_pieces(data)
                if data.startswith(b"\x1f\x8b"):
                    pieces = _pieces(gzip.GzipFile(fileobj=io.BytesIO(data)))
                yield from self.documents(name, self._gathered(pieces), depth + 1)
        except PdopGisError:
            raise
        except (*_DAMAGE, *_ARCHIVE_DAMAGE):
            raise PdopGisError(
                tr(
                    "{name} cannot be unpacked: it is cut off, damaged or has a password. "
                    "Download or copy it again.",
                    name=name,
                )
            ) from None

    def _zip_members(self, name: str, data: bytes, depth: int) -> Iterator[Document]:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if _is_content(member.filename)]
            self._members += len(members)
            if self._members > MAX_MEMBERS:
                raise PdopGisError(
                    tr(
                        "{name} holds more than {limit} files. Give only those you need.",
                        name=self._name,
                        limit=MAX_MEMBERS,
                    )
                )
            if sum(member.file_size for member in members) > self._limit_bytes - self._bytes:
                raise _too_large(self._name, self._limit_bytes)
            names = {member.filename for member in members}
            if "xl/workbook.xml" in names or {"mimetype", "content.xml"} <= names:
                yield Document(name, data, "ODS" if "mimetype" in names else "XLSX")
                return
            for member in members:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    # Python unpacks the other methods without a bound on one read.
                    raise PdopGisError(
                        tr("{name} is packed by an unusual method. Unpack it first.", name=name)
                    )
                content = self._gathered(_pieces(archive.open(member)))
                yield from self.documents(f"{name}/{member.filename}", content, depth + 1)

    def _gathered(self, pieces: Iterable[bytes]) -> bytes:
        content = io.BytesIO()
        for piece in pieces:
            self._log.check()
            self._bytes += content.write(piece)
            if self._bytes > self._limit_bytes:
                raise _too_large(self._name, self._limit_bytes)
        return content.getvalue()


def _pieces(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    with stream:
        yield from iter(lambda: stream.read(_PIECE_BYTES), b"")


def _is_content(member: str) -> bool:
    """False for folders, and for what macOS adds to archives."""
    base = member.rsplit("/", 1)[-1]
    return bool(base) and not base.startswith(".") and not member.startswith("__MACOSX/")


def _plain(name: str, data: bytes) -> Document:
    if data.startswith(b"SQLite format 3\0"):
        return Document(name, data, "GPKG")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return Document(name, data, "XLS")
    wide = _wide_encoding(data)
    if wide:
        data = data.decode(wide, "replace").encode("utf-8")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\x1a\0")  # the end mark of DOS, and padding
    if len(data) > MAX_LINES and data.count(b"\n") > MAX_LINES:
        raise PdopGisError(
            tr(
                "{name} has more than {limit:,} lines. Give only the days you need.",
                name=name,
                limit=MAX_LINES,
            )
        )
    return Document(name, data)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, told by a mark or by the zero half of Latin letters."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return encoding
    return None
