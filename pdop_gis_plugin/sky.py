"""The visible sky: directions from antennas to satellites, and which of them are seen."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .geodesy import Sites

# A satellite exactly on the cut-off counts as seen, whichever way it was rounded.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Sky:
    """The satellites over N samples. A sample is one antenna at one time."""

    sats: Array  # (S,) each row's index in the orbits' list of satellites, ascending
    unit: Array  # (3, S, N) east, north, up; all zero where the satellite is not seen
    seen: Array  # (S, N)
    # For samples of one epoch: (S, 3) unit vectors from their middle, and the most by which
    # the angle between two satellites differs, in radians, between there and any sample.
    shared: Array | None = None
    spread_rad: float = np.inf


class Place:
    """Antennas near each other, prepared for looking at the sky of many epochs."""

    def __init__(self, sites: Sites, cutoff_deg: float, horizons_deg: Array | None) -> None:
        self._cutoff_rad = np.radians(cutoff_deg)
        self._horizons_deg = horizons_deg
        # East, north and up of a satellite are these matrices times its (x, y, z, 1).
        origin = -np.einsum("ikn,kn->in", sites.axes, sites.xyz_m)
        self._to_local = np.concatenate([sites.axes, origin[:, None]], axis=1)
        self._middle_m = sites.xyz_m.mean(axis=1)
        self._radius_m = np.sqrt(((sites.xyz_m.T - self._middle_m) ** 2).sum(axis=1).max())
        self._up = sites.axes[2, :, len(sites) // 2]
        self._tilt_rad = np.arccos(np.clip((self._up @ sites.axes[2]).min(), -1, 1))

    def sky(self, positions_m: Array) -> Sky:
        """The sky of one epoch, from (S, 3) Earth-fixed positions; NaN is no satellite."""
        offsets = positions_m - self._middle_m
        ranges = np.sqrt(np.einsum("sk,sk->s", offsets, offsets))
        parallax = np.arcsin(min(self._radius_m / np.fmin.reduce(ranges, initial=np.inf), 1.0))
        # Only satellites that some antenna here could see are worth a row.
        lowest = max(self._cutoff_rad - self._tilt_rad - parallax - 1e-6, -np.pi / 2)
        sats = np.flatnonzero(offsets @ self._up >= np.sin(lowest) * ranges)
        points = np.ones((len(sats), 4))
        points[:, :3] = positions_m[sats]
        unit = points @ self._to_local
        seen = _look(unit, self._cutoff_rad, self._horizons_deg)
        return Sky(sats, unit, seen, offsets[sats] / ranges[sats, None], 2 * parallax)


def own_skies(
    sites: Sites, positions_m: Array, cutoff_deg: float, horizons_deg: Array | None
) -> Sky:
    """The skies of antennas that each have their own epoch, from (N, S, 3) positions."""
    offsets = positions_m - sites.xyz_m.T[:, None]
    local = offsets @ np.ascontiguousarray(sites.axes.transpose(2, 1, 0))
    floor = 0.0 if cutoff_deg > 0 else -np.inf
    sats = np.flatnonzero((local[..., 2] > floor).any(axis=0))
    unit = np.ascontiguousarray(local[:, sats].transpose(2, 1, 0))
    absent = np.isnan(unit[2])
    unit[:, absent] = [[0.0], [0.0], [-1.0]]  # straight down, so never seen
    return Sky(sats, unit, _look(unit, np.radians(cutoff_deg), horizons_deg))


def _look(local: Array, cutoff_rad: float, horizons_deg: Array | None) -> Array:
    """Say which satellites are seen, and turn ``local`` into Sky.unit in place."""
    scale = np.einsum("ksn,ksn->sn", local, local)
    np.sqrt(scale, out=scale)
    seen = local[2] >= scale * (np.sin(cutoff_rad) - _ROUNDING)
    if horizons_deg is not None:
        seen &= _clears(local, scale, horizons_deg)
    np.divide(seen, scale, out=scale)
    local *= scale
    return seen


def _clears(local: Array, ranges: Array, horizons_deg: Array) -> Array:
    """Whether each satellite stands above its sample's horizon, which is (N, 360) degrees."""
    azimuth = np.degrees(np.arctan2(local[0], local[1]))
    whole = np.floor(azimuth)
    before = whole.astype(np.intp)
    after = before + 1
    starts = np.arange(0, horizons_deg.size, 360)
    low = horizons_deg.take(before + 360 * (before < 0) + starts)
    high = horizons_deg.take(after + 360 * (after < 0) + starts)
    horizon = low + (high - low) * (azimuth - whole)
    return np.degrees(np.arcsin(np.clip(local[2] / ranges, -1, 1))) >= horizon - _ROUNDING
