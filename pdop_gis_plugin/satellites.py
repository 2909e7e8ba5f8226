"""Satellite systems and satellite names."""

from __future__ import annotations

import re
from typing import Any

from .messages import PdopGisError, quoted, tr

# In the order of the SYSTEMS parameter. The letters are RINEX's.
SYSTEMS = {
    "G": "GPS",
    "R": "GLONASS",
    "E": "Galileo",
    "C": "BeiDou",
    "J": "QZSS",
    "I": "NavIC",
    "S": "SBAS",
}
DEFAULT_SYSTEMS = "GRECJ"

# Which receiver clock a system uses when each has its own; the lowest in view gives TDOP.
CLOCK_OF = {"G": 0, "J": 0, "S": 0, "E": 1, "R": 2, "C": 3, "I": 4}

_SYSTEM_WORDS = {
    **{letter: letter for letter in SYSTEMS},
    **{name.upper(): letter for letter, name in SYSTEMS.items()},
    "NAVSTAR": "G",
    "GLO": "R",
    "GLN": "R",
    "GAL": "E",
    "BDS": "C",
    "BD": "C",
    "BDU": "C",
    "COMPASS": "C",
    "QZS": "J",
    "IRNSS": "I",
    "IRN": "I",
    "SBS": "S",
}
_NAME = re.compile(r"([A-Z]*?)[ _-]*(?:PRN)?[ _-]*(\d{1,9})(?:[.,]0*)?", re.ASCII)


def system_letter(word: str) -> str | None:
    """The RINEX letter of a system given as ``E``, ``gal`` or ``Galileo``."""
    return _SYSTEM_WORDS.get(word.strip().upper())


def satellite_name(text: str, system: str | None = None) -> str | None:
    """The RINEX name for ``G05``, ``g5``, ``G 5`` or ``5``; None if it is no satellite.

    A bare number belongs to ``system``. Without one, the PRN ranges of GPS, SBAS and QZSS decide.
    """
    match = _NAME.fullmatch(text.strip().upper())
    if not match:
        return None
    number = int(match[2])
    letter = system_letter(match[1]) if match[1] else system or _system_of_prn(number)
    if letter == "J" and 193 <= number <= 202:
        number -= 192
    elif letter == "S" and 120 <= number <= 158:
        number -= 100
    return f"{letter}{number:02d}" if letter and number else None


def qzss_is_healthy(word: Any) -> Any:
    """The bit 32 is L1. Of L1C/A (16) and L1C/B (1) one is always switched off."""
    return (word & 32 == 0) & (word & 17 != 17)


def _system_of_prn(number: int) -> str | None:
    if number <= 63:
        return "G"
    return "S" if 120 <= number <= 158 else "J" if 193 <= number <= 202 else None


def satellite_list(text: str) -> list[str]:
    """The names in a typed list such as ``G04, e14``."""
    names = []
    joined = re.sub(r"(?<=[A-Za-z]) +(?=\d)", "", text)
    for word in filter(None, re.split(r"[\s,;]+", joined)):
        name = satellite_name(word)
        if name is None:
            raise PdopGisError(
                tr("{word} is not a satellite. Write names like G04, E14.", word=quoted(word))
            )
        names.append(name)
    return names
