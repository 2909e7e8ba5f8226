"""From points to antennas."""

from __future__ import annotations

import numpy as np

from .arrays import Array
from .evaluation import Antennas
from .geodesy import HEIGHT_RANGE_M
from .status import Status


def place_antennas(lon_deg: Array, lat_deg: Array, height_m: Array) -> Antennas:
    """Antennas under an open sky. NaN or an impossible height is ``bad coordinates``."""
    sound = np.isfinite(lon_deg) & (height_m > HEIGHT_RANGE_M[0]) & (height_m < HEIGHT_RANGE_M[1])
    status = np.where(sound, Status.OK, Status.BAD_COORDINATES).astype(np.int8)
    return Antennas(lon_deg, lat_deg, height_m, status)
