"""Synthetic constellations with known positions, and their files. No code from the plugin."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone

import numpy as np

MU, SPIN = 3.986004418e14, 7.2921151467e-5
START = "2024-03-15T12:00:00Z"
UTC_S = datetime(2024, 3, 15, 12, tzinfo=timezone.utc).timestamp()
GPS_S = UTC_S + 18
GPS_ORIGIN_S, WEEK_S = 315_964_800, 604_800
_DESIGN = {
    "G": (26_560e3, 55.0),
    "R": (25_510e3, 64.8),
    "E": (29_600e3, 56.0),
    "C": (27_906e3, 55.0),
    "J": (42_164e3, 41.0),
    "I": (42_164e3, 29.0),
    "S": (42_164e3, 0.05),
}


@dataclass(frozen=True)
class Satellite:
    """A two-body orbit. Angles are degrees, and ``node`` is the longitude at the epoch."""

    name: str
    a: float
    inclination: float
    node: float
    anomaly: float
    e: float = 0.005
    perigee: float = 40.0
    epoch_s: float = UTC_S  # GPS time
    health: int = 0

    @property
    def motion(self):
        return math.sqrt(MU / self.a**3)

    def at(self, gps_s):
        elapsed = gps_s - self.epoch_s
        mean = eccentric = math.radians(self.anomaly) + self.motion * elapsed
        for _ in range(30):
            eccentric = mean + self.e * math.sin(eccentric)
        x, y = math.cos(eccentric) - self.e, math.sqrt(1 - self.e**2) * math.sin(eccentric)
        turn = about_z(math.radians(self.node) - SPIN * elapsed)
        turn = turn @ about_x(math.radians(self.inclination)) @ about_z(math.radians(self.perigee))
        return turn @ [self.a * x, self.a * y, 0]

    def later(self, seconds, **changes):
        """The same orbit, described at another epoch."""
        return replace(
            self,
            epoch_s=self.epoch_s + seconds,
            node=(self.node - math.degrees(SPIN * seconds)) % 360,
            anomaly=(self.anomaly + math.degrees(self.motion * seconds)) % 360,
            **changes,
        )

    @property
    def in_week_s(self):
        return (self.epoch_s - GPS_ORIGIN_S) % WEEK_S

    @property
    def week(self):
        return int((self.epoch_s - GPS_ORIGIN_S) // WEEK_S)


def about_z(angle):
    sin, cos = math.sin(angle), math.cos(angle)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def about_x(angle):
    sin, cos = math.sin(angle), math.cos(angle)
    return np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])


def constellation(letters="G", count=24):
    sats = []
    for shift, letter in enumerate(letters):
        for k in range(count if letter in "GREC" else 3):
            node, anomaly = 60 * (k % 6) + 17 * shift, 90 * (k // 6) + 17 * k + 29 * shift
            name = f"{letter}{k + (21 if letter == 'S' else 1):02d}"
            e = 0.0002 if letter == "S" else 0.005
            sats.append(Satellite(name, *_DESIGN[letter], node % 360, anomaly % 360, e))
    return sorted(sats, key=lambda sat: sat.name)


def positions(sats, utc_s=UTC_S):
    return {sat.name: sat.at(utc_s + 18) for sat in sats}


def clock(seconds):
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)


def rinex_record(sat, version=3.04, message=None, changes=None):
    """A record's lines. ``changes`` replaces values by (line, field)."""
    letter = sat.name[0]
    reading_s = sat.epoch_s - {"R": 18, "C": 14}.get(letter, 0)
    if letter in "RS":
        now, before, after = (sat.at(sat.epoch_s + step) / 1e3 for step in (0, -0.5, 0.5))
        rows = [[p, v, 0, 0] for p, v in zip(now, after - before)]
        rows[0][3] = sat.health
        rows += [[0, 0, 0, 0]] * (letter == "R" and version >= 3.05)
    else:
        toe = (reading_s - GPS_ORIGIN_S) % WEEK_S
        spin = 7.292115e-5 if letter == "C" else SPIN
        mu = MU if letter in "EC" else 3.986005e14
        rows = [
            [1, 0, sat.motion - math.sqrt(mu / sat.a**3), math.radians(sat.anomaly)],
            [0, sat.e, 0, math.sqrt(sat.a)],
            [toe, 0, (math.radians(sat.node) + spin * toe) % math.tau, 0],
            [math.radians(sat.inclination), 0, math.radians(sat.perigee), 0],
            [0, 517 if letter == "E" else 0, sat.week, 0],
            [2, sat.health, 0, 1],
            [toe, 4, 0, 0],
        ]
    for (line, field), value in (changes or {}).items():
        rows[line - 1][field] = value
    t = clock(reading_s)
    first, indent = f"{sat.name} {t:%Y %m %d %H %M %S}", 4
    if version < 3:
        first, indent = f"{int(sat.name[1:]):2d} {t:%y %m %d %H %M} {t.second:4.1f}", 3
    lines = [first + f"{0:19.12E}" * 3]
    lines += [" " * indent + "".join(f"{value:19.12E}" for value in row) for row in rows]
    if version >= 4:
        usual = {"E": "INAV", "R": "FDMA", "S": "SBAS", "C": "D1"}.get(letter, "LNAV")
        lines.insert(0, f"> EPH {sat.name} {message or usual}")
    return "".join(line + "\n" for line in lines)


def rinex(sats, version=3.04, kind="N"):
    system = "M" if version >= 3 else " "
    return (
        f"{version:9.2f}{'':11}{kind:20}{system:20}RINEX VERSION / TYPE\n"
        f"{'SYNTHETIC':60}COMMENT\n{'':60}END OF HEADER\n"
    ) + "".join(rinex_record(sat, version) for sat in sats)


def sp3(sats, epochs=25, step_s=900, scale="GPS", ahead_s=0, version="d"):
    """``ahead_s`` is how far the file's clock runs ahead of GPS time."""
    first_s = UTC_S - epochs // 2 * step_s

    def stamp(seconds):
        t = clock(seconds)
        return f"{t.year} {t.month:2d} {t.day:2d} {t.hour:2d} {t.minute:2d} {t.second:11.8f}"

    lines = [
        f"#{version}P{stamp(first_s)} {epochs:7d} ORBIT SYNTH FIT NONE",
        f"+  {len(sats):3d}",
        f"%c M  cc {scale} ccc cccc",
        "/* SYNTHETIC",
    ]
    for reading_s in first_s + step_s * np.arange(epochs):
        lines.append(f"*  {stamp(reading_s)}")
        for sat in sats:
            km = sat.at(reading_s - ahead_s) / 1e3
            lines.append(f"P{sat.name}" + "".join(f"{value:14.6f}" for value in (*km, 0)))
    return "\n".join([*lines, "EOF", ""])


def table_rows(sats, epochs=13, step_s=600):
    """Rows of satellite, datetime (UTC) and metres, around START."""
    times_s = UTC_S + step_s * (np.arange(epochs) - epochs // 2)
    return [(s.name, clock(t), *s.at(t + 18).round(3).tolist()) for t in times_s for s in sats]


def table(sats, epochs=13, step_s=600):
    rows = table_rows(sats, epochs, step_s)
    lines = [f"{sat},{t:%Y-%m-%dT%H:%M:%SZ},{x},{y},{z}\n" for sat, t, x, y, z in rows]
    return "sat,time_utc,x_m,y_m,z_m\n" + "".join(lines)


def snapshot(places):
    rows = (f"{sat},{x:.6f},{y:.6f},{z:.6f}\n" for sat, (x, y, z) in places.items())
    return "sat,x_m,y_m,z_m\n" + "".join(rows)


def misses_m(orbits, sats, utc_s=UTC_S):
    """How far each satellite of the plugin's ``orbits`` is from its true place."""
    found = dict(zip(orbits.sats, orbits.positions(utc_s)[0]))
    return np.array([np.linalg.norm(found[sat.name] - sat.at(utc_s + 18)) for sat in sats])
