"""What all profiles share, and their text in the ``horizon`` field (docs/horizons.md).

Between whole degrees a profile is linear. It is never below the horizontal.
"""

from __future__ import annotations

import re

import numpy as np

from ..arrays import Array

DIRECTIONS = 360
AZIMUTH_DEG = np.arange(DIRECTIONS)
MAX_TEXT = 100_000

_VALUE = r"[+-]?\d{1,3}(?:[.,]\d{1,20})?"
# In "0:10,90:25" the comma parts two pairs, as a colon follows its digits.
_PAIR = re.compile(
    rf"({_VALUE})°? ?[:/=] ?([+-]?\d{{1,3}}(?:\.\d{{1,20}}|,\d{{1,20}}(?![\d.°]* ?[:/=]))?)°?"
    r"(?:[ ,;|]+|$)",
    re.ASCII,
)


def sky_percent(horizons_deg: Array) -> Array:
    """The share of the upper hemisphere's solid angle that lies above each profile."""
    return 100 * (1 - np.sin(np.radians(horizons_deg, dtype=float)).mean(axis=-1))


def from_corners(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """The profile that joins corners by straight lines, across north too.

    Two corners at one azimuth are a vertical edge, in the order of the list.
    """
    if (np.diff(azimuth_deg) <= 0).all():  # listed anticlockwise
        azimuth_deg, elevation_deg = azimuth_deg[::-1], elevation_deg[::-1]
    # 360° comes just before north, and 0° just after it.
    turned = np.where(azimuth_deg == 360, 360, azimuth_deg % 360)
    order = np.argsort(turned, kind="stable")
    around = np.concatenate([turned[order] + turn for turn in (-360, 0, 360)])
    heights = np.tile(elevation_deg[order], 3)
    sides = [np.interp(AZIMUTH_DEG + side, around, heights) for side in (-1e-9, 1e-9)]
    return np.max(sides, axis=0).clip(0, 90).round(5).astype(np.float32)


def to_text(horizon_deg: Array) -> str:
    """Version 1 of the stored text: the corners of the profile, rounded to 0.1°."""
    tenths = np.round(horizon_deg * 10).astype(int)
    bends = np.roll(tenths, 1) + np.roll(tenths, -1) != 2 * tenths
    bends[0] = True
    corners = zip(AZIMUTH_DEG[bends].tolist(), (tenths[bends] / 10).tolist())
    return "v1[" + " ".join([f"{azimuth}:{elevation:g}" for azimuth, elevation in corners]) + "]"


def from_text(text: str) -> Array | None:
    """The profile of a stored or typed text; None if unreadable, cut or of a later version."""
    if len(text) > MAX_TEXT:
        return None
    text = " ".join(text.split())
    if text[:3].lower() == "v1[" and text.endswith("]"):
        text = text[3:-1].strip()
    if re.fullmatch(_VALUE + "°?", text, re.ASCII):  # one elevation all round
        text = "0:" + text
    pieces = _PAIR.split(text)  # what lies between the pairs, then their two numbers
    if len(pieces) < 3 or any(pieces[::3]):
        return None
    azimuth, elevation = (
        np.array([float(piece.replace(",", ".")) for piece in pieces[first::3]]) for first in (1, 2)
    )
    if np.abs(azimuth).max() > 360 or np.abs(elevation).max() > 90:
        return None
    return from_corners(azimuth, elevation)
