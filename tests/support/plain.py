"""The factors the slow, plain way: one sky at a time, with no code from the plugin."""

import math
from itertools import combinations

import numpy as np

CLOCK = {"G": "G", "J": "G", "S": "G", "E": "E", "R": "R", "C": "C", "I": "I"}


def ecef(lon, lat, height=0.0, sphere=False):
    a, e2 = (6_371_000.0, 0.0) if sphere else (6_378_137.0, 6.69437999014e-3)
    lon, lat = math.radians(lon), math.radians(lat)
    n = a / math.sqrt(1 - e2 * math.sin(lat) ** 2)
    across = (n + height) * math.cos(lat)
    z = (n * (1 - e2) + height) * math.sin(lat)
    return np.array([across * math.cos(lon), across * math.sin(lon), z])


def axes(lon, lat):
    """Rows east, north and up."""
    lon, lat = math.radians(lon), math.radians(lat)
    up = np.array([math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)])
    east = np.array([-math.sin(lon), math.cos(lon), 0.0])
    return np.array([east, np.cross(up, east), up])


def direction(azimuth, elevation):
    az, el = math.radians(azimuth), math.radians(elevation)
    return np.array([math.cos(el) * math.sin(az), math.cos(el) * math.cos(az), math.sin(el)])


def angles(unit):
    """Azimuth and elevation in degrees."""
    elevation = math.atan2(unit[2], math.hypot(unit[0], unit[1]))
    return math.degrees(math.atan2(unit[0], unit[1])) % 360, math.degrees(elevation)


def placed(sky, lon=0.0, lat=0.0, height=0.0):
    """Earth-fixed positions of satellites given as {name: (azimuth, elevation)}."""
    here = ecef(lon, lat, height)
    return {sat: here + 21e6 * direction(*at) @ axes(lon, lat) for sat, at in sky.items()}


def visible(positions, lon, lat, height=0.0, cutoff=10.0, horizon=None, sphere=False):
    """{name: unit vector} of the satellites above the cut-off and a horizon of 360 values."""
    seen, local, here = {}, axes(lon, lat), ecef(lon, lat, height, sphere)
    for sat, xyz in sorted(positions.items()):
        offset = local @ (xyz - here)
        if np.isfinite(offset).all():
            azimuth, elevation = angles(offset)
            floor = -90 if horizon is None else np.interp(azimuth, range(360), horizon, period=360)
            if elevation >= max(cutoff, floor):
                seen[sat] = offset / np.linalg.norm(offset)
    return seen


def _cofactors(design):
    design = np.array(design, dtype=float)
    if len(design) < design.shape[1] or np.linalg.matrix_rank(design, 1e-7) < design.shape[1]:
        return np.full(design.shape[1], np.nan)
    return np.diag(np.linalg.inv(design.T @ design))


def factors(seen, clock_per_system=False, with_pdop3=False):
    result = {"n_sats": len(seen)}
    names = ("pdop_gis", "pair_hdop", "hdop_fixh", "hdop", "vdop", "pdop", "tdop", "gdop")
    result.update(dict.fromkeys(names, math.nan), sat_a=None, sat_b=None)
    if with_pdop3:
        triples = [np.array(triple) for triple in combinations(seen.values(), 3)]
        result["pdop3"] = 1 / np.abs(np.linalg.det(triples)).max() if triples else math.nan
    if len(seen) < 2:
        return result
    a, b = min(combinations(sorted(seen), 2), key=lambda pair: abs(seen[pair[0]] @ seen[pair[1]]))
    result.update(sat_a=a, sat_b=b, pdop_gis=1 / np.linalg.norm(np.cross(seen[a], seen[b])))
    result["pair_hdop"] = math.sqrt(_cofactors([seen[a][:2], seen[b][:2]]).sum())
    clock = {sat: CLOCK[sat[0]] if clock_per_system else "G" for sat in seen}
    clocks = [letter for letter in "GERCI" if letter in clock.values()]
    ones = {sat: [float(clock[sat] == letter) for letter in clocks] for sat in seen}
    level = _cofactors([[*seen[sat][:2], *ones[sat]] for sat in seen])
    full = _cofactors([[*seen[sat], *ones[sat]] for sat in seen])
    parts = {"hdop": full[:2], "vdop": full[2:3], "pdop": full[:3], "tdop": full[3:4]}
    parts.update(gdop=full[:4], hdop_fixh=level[:2])
    result.update({name: math.sqrt(part.sum()) for name, part in parts.items()})
    return result
