"""How the core talks to its caller: one error class, a log, and translatable texts."""

from __future__ import annotations

from collections.abc import Callable, Iterable


class PdopGisError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class Cancelled(Exception):
    """The user stopped the work."""


class Log:
    """Collects what a user should know. Subclass it to show messages as they come."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def info(self, text: str) -> None:
        self.notes.append(text)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def check(self) -> None:
        """Called often during long work, from any thread. Raise here to stop it."""


_translate: Callable[[str], str] = str


def set_translator(translate: Callable[[str], str]) -> None:
    """Route every text through ``translate``. The plugin passes Qt's."""
    global _translate
    _translate = translate


def tr(text: str, /, **values: object) -> str:
    """Translate a literal text, then fill in its ``{names}``."""
    translated = _translate(text)
    return translated.format(**values) if values else translated


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items for a message, cutting a long list short."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    if len(texts) <= most:
        return shown
    return tr("{shown} and {more} more", shown=shown, more=len(texts) - most)


def quoted(value: object) -> str:
    """Show a piece of the user's input in a message: short, printable and in quotes."""
    text = str(value)
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return f"'{shown}…'" if len(text) > 60 else f"'{shown}'"
