"""Each orbit format against a better source for the same days."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from findings import Finding
from pdop_gis.pdop_gis_plugin import read_orbits
from pdop_gis.pdop_gis_plugin.timescales import to_utc

# The format, its file, the better source, and the limit of the median in kilometres.
_CASES = (
    ("RINEX 2", "pairs/2009-04-01/brdc*", "pairs/2009-04-01/*.sp3", 0.005),
    ("RINEX 2", "pairs/2010-07-01/brdc*", "pairs/2010-07-01/*.sp3", 0.005),
    ("RINEX 3", "pairs/2020-06-25/*.rnx.gz", "pairs/2020-06-25/GRG*", 0.005),
    ("RINEX 3", "pairs/2020-06-25/*.rnx.gz", "pairs/2020-06-25/Sta*", 0.005),
    ("RINEX 3", "pairs/2023-01-01/*.rnx.gz", "pairs/2023-01-01/*.SP3.gz", 0.005),
    ("RINEX 4", "pairs/2023-08-11/*.23p", "pairs/2023-08-11/*.SP3", 0.005),
    ("RINEX 3, 49 days old", "pairs/2023-01-01/*.rnx.gz", "almanac/2023-02-19/*.gz", 1400),
    ("YUMA", "almanac/2015-05-05/*.txt", "almanac/2015-05-05/*.Z", 175),
    ("YUMA", "almanac/2020-01-01/*.txt", "almanac/2020-01-01/*.20n", 175),
    ("SEM", "almanac/2025-02-15/*sem.txt", "almanac/2025-02-15/*.nav", 175),
    ("Galileo XML", "almanac/2021-12-31/*.xml", "almanac/2021-12-31/*.SP3", 175),
    ("AGP", "almanac/2021-12-31/*.agp", "almanac/2021-12-31/*.SP3", 175),
    ("AGP", "almanac/2025-02-15/*.agp", "almanac/2025-02-15/*.nav", 175),
    ("AGL", "almanac/2021-12-31/*.agl", "almanac/2021-12-31/*.SP3", 175),
    ("AGL", "almanac/2025-02-15/*.agl", "almanac/2025-02-15/*.nav", 175),
    ("TLE", "tle/2012-10-31/TLE_GNSS_2*", "tle/2012-10-31/brdc*", 175),
    ("TLE", "tle/2026-04-27/g[np]*.tle", "tle/2026-04-27/*.SP3", 175),
    ("OMM CSV", "tle/2024-04-01/*.csv", "tle/2024-04-01/*.gz", 175),
    ("OMM JSON", "tle/2026-04-27/*.json", "tle/2026-04-27/*.SP3", 175),
)


def _epochs_s(orbits: Any, sat: str) -> Any:
    epochs_s = np.concatenate([motion.epoch_s[motion.sat == sat] for motion in orbits.motions])
    return to_utc(epochs_s[:: len(epochs_s) // 24 + 1])


def formats(data: Path) -> list[Finding]:
    findings = []
    for name, pattern, better, limit_km in _CASES:
        truth = read_orbits(*data.glob(better))
        tried = read_orbits(*data.glob(pattern), near_utc_s=truth.first_utc_s())
        found: dict[str, list[float]] = {}
        for sat in sorted(set(tried.sats) & set(truth.sats)):
            # A receiver's file has records only while it saw a satellite: go by their times.
            utc_s = _epochs_s(tried if limit_km < 1 else truth, sat) + 300
            a, b = (o.select(exclude=set(o.sats) - {sat}).positions(utc_s) for o in (tried, truth))
            apart_km = np.linalg.norm(a - b, axis=2).ravel() / 1e3
            found.setdefault(sat[0], []).extend(apart_km[np.isfinite(apart_km)])
        medians = {letter: np.median(values) for letter, values in found.items()}
        scale, unit = (1e3, "m") if limit_km < 1 else (1, "km")
        figure = ", ".join(f"{letter} {km * scale:,.1f}" for letter, km in medians.items())
        subject, holds = f"{name}, {better.split('/')[1]}", max(medians.values()) <= limit_km
        findings.append(
            Finding(subject, f"{figure} {unit}", f"{limit_km * scale:,g} {unit}", holds)
        )
    return findings
