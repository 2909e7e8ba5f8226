"""RTKLIB and gnss_lib_py, asked for the same things as the product."""

from __future__ import annotations

import gzip
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pyrtklib as rtk
from gnss_lib_py import NavData
from gnss_lib_py.utils.dop import calculate_dop


def doubles(values: Any) -> Any:
    array = rtk.Arr1Ddouble(len(values))
    for at, value in enumerate(values):
        array[at] = float(value)
    return array


def rtklib_records(path: Path) -> Any:
    data, records = path.read_bytes(), rtk.nav_t()
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.nav")
        plain.write_bytes(gzip.decompress(data) if path.suffix == ".gz" else data)
        rtk.readrnx(str(plain), 0, "", rtk.obs_t(), records, rtk.sta_t())
    return records


def rtklib_positions(records: Any, elapsed_s: float) -> list[tuple[int, float, list[float]]]:
    """Each record's satellite number, epoch (GPS time) and position some seconds later."""
    found, xyz, clock, variance = [], doubles([0] * 6), doubles([0] * 2), doubles([0])
    kinds = (
        (records.eph, records.n, rtk.eph2pos, "toe"),
        (records.geph, records.ng, rtk.geph2pos, "toe"),
        (records.seph, records.ns, rtk.seph2pos, "t0"),
    )
    for some, count, move, epoch in kinds:
        for record in (some[at] for at in range(count)):
            time = getattr(record, epoch)
            move(rtk.timeadd(time, elapsed_s), record, xyz, clock, variance)
            found.append((record.sat, time.time + time.sec, [xyz[k] for k in range(3)]))
    return found


def rtklib_dop(azimuth_deg: Any, elevation_deg: Any) -> dict[str, float]:
    angles, dop = np.radians([azimuth_deg, elevation_deg]).T.ravel(), doubles([0] * 4)
    rtk.dops(len(azimuth_deg), doubles(angles), 0.0, dop)
    return {name: dop[at] for at, name in enumerate(("gdop", "pdop", "hdop", "vdop"))}


def gnss_lib_py_dop(azimuth_deg: Any, elevation_deg: Any) -> dict[str, float]:
    sky = NavData()
    sky["az_sv_deg"], sky["el_sv_deg"] = np.array(azimuth_deg), np.array(elevation_deg)
    dop = calculate_dop(sky)
    return {name.lower(): float(dop[name]) for name in ("GDOP", "PDOP", "HDOP", "VDOP", "TDOP")}
