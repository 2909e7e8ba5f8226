"""Readers for what receivers logged: NMEA 0183, RTKLIB's status file, and the Belval tables."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass, field
from datetime import datetime, timezone
from functools import reduce
from pathlib import Path

import pyproj

_TALKERS = {"GP": "G", "GL": "R", "GA": "E", "GB": "C", "BD": "C", "GQ": "J", "QZ": "J", "PQ": "C"}
_SYSTEM_IDS = dict(zip("12345", "GRECJ"))


@dataclass
class Epoch:
    utc_s: float | None = None
    place: tuple[float, float, float] | None = None  # longitude, latitude and height
    sky: dict[str, tuple[float, float]] = field(default_factory=dict)  # azimuth and elevation
    used: set[str] = field(default_factory=set)
    dop: dict[str, float] = field(default_factory=dict)


def _name(letter: str, number: int) -> str:
    if letter == "G" and number > 32:  # NMEA's own ranges
        letter = "S" if number <= 64 else "R" if number <= 96 else "J"
    shift = {"S": 13, "R": 64 * (number > 64), "J": 192 * (number > 192), "C": 200 * (number > 200)}
    return f"{letter}{number - shift.get(letter, 0):02d}"


def _degrees(text: str, side: str) -> float:
    whole, minutes = divmod(float(text), 100)
    return (whole + minutes / 60) * (-1 if side in "SW" else 1)


def read_nmea(path: Path) -> list[Epoch]:
    """A new time of day begins an epoch. Directions hold until they are given again."""
    epochs, clock, date = [Epoch()], "", ""
    for body, check in re.findall(rb"\$([A-Z]{5},[ -)+-~]*)\*([0-9A-F]{2})", path.read_bytes()):
        if reduce(int.__xor__, body) != int(check, 16):
            continue
        head, *cells = body.decode().split(",")
        letter, kind, epoch = _TALKERS.get(head[:2], "G"), head[2:], epochs[-1]
        if kind in ("GGA", "RMC") and cells[0]:
            if cells[0][:6] != clock:
                clock, epoch = cells[0][:6], Epoch(sky=dict(epoch.sky))
                epochs.append(epoch)
            date = cells[8] or date if kind == "RMC" else date
            if date:
                moment = datetime.strptime(f"{date}{clock}+0000", "%d%m%y%H%M%S%z")
                epoch.utc_s = moment.timestamp()
            if kind == "GGA" and cells[1]:
                epoch.place = _degrees(*cells[3:5]), _degrees(*cells[1:3]), float(cells[8] or 0)
        elif kind == "GSV":
            for number, elevation, azimuth in zip(cells[3::4], cells[4::4], cells[5::4]):
                if number and elevation and azimuth and float(elevation) + float(azimuth):
                    epoch.sky[_name(letter, int(number))] = float(azimuth), float(elevation)
        elif kind == "GSA" and cells[1] in ("2", "3") and cells[15]:
            letter = _SYSTEM_IDS.get("".join(cells[17:18]), letter)
            epoch.used |= {_name(letter, int(number)) for number in cells[2:14] if number}
            # A 2-D fix holds the height, unless the receiver gives a VDOP all the same.
            names = ("pdop", "hdop", "vdop") if cells[16] else ("", "hdop_fixh", "")
            epoch.dop = {name: float(value) for name, value in zip(names, cells[14:17]) if name}
    return epochs[1:-1]  # the first and the last may be incomplete


def read_rtklib_status(path: Path) -> list[Epoch]:
    epochs: list[Epoch] = []
    to_geodetic = pyproj.Transformer.from_crs(4978, 4979, always_xy=True)
    for kind, week, seconds, *cells in csv.reader(path.read_text().splitlines()):
        if kind == "$POS":
            utc_s = 315_964_800 + int(week) * 604_800 + float(seconds) - 18
            epochs.append(Epoch(utc_s, to_geodetic.transform(*map(float, cells[1:4]))))
        elif kind == "$SAT":
            sat = f"S{int(cells[0]) - 100}" if cells[0].isdigit() else cells[0]
            epochs[-1].sky[sat] = float(cells[2]), float(cells[3])
    return epochs


def read_belval(folder: Path) -> list[Epoch]:
    def rows(name: str) -> list[dict[str, str]]:
        return list(csv.DictReader((folder / f"{name}_belval.csv").read_text().splitlines()))

    epochs = {}
    for row in rows("ll"):
        moment = datetime.fromisoformat(f"{row['date']}T{row['time'][:8]}")
        utc_s = moment.replace(tzinfo=timezone.utc).timestamp()
        epochs[row["llid"]] = Epoch(utc_s, (float(row["lng"]), float(row["lat"]), 0.0))
    for row in rows("sv"):
        if row["llid"] in epochs and row["elev"] and row["azim"]:
            sat = _name("G", int(row["satnum"]))
            epochs[row["llid"]].sky[sat] = float(row["azim"]), float(row["elev"])
    for row in rows("as"):
        if row["llid"] in epochs:
            epoch, numbers = epochs[row["llid"]], [row[f"s{k}"] for k in range(1, 13)]
            epoch.used = {_name("G", int(number)) for number in numbers if number}
            epoch.dop = {name: float(row[name]) for name in ("pdop", "hdop", "vdop")}
    return list(epochs.values())
