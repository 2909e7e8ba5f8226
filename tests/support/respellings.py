"""One synthetic ephemeris table, saved in the ways that people save it."""

import random
from datetime import datetime, timedelta

import synthetic

SATS = synthetic.constellation("G", 6)
ROWS = synthetic.table_rows(SATS)
_GPS = timedelta(seconds=18)


def table(
    header="sat,time_utc,x_m,y_m,z_m",
    sat=str,
    time=lambda t: f"{t:%Y-%m-%dT%H:%M:%SZ}",
    number=str,
    between=",",
    rows=ROWS,
):
    lines = [[*sat(s).split("|"), *time(t).split("|"), *map(number, xyz)] for s, t, *xyz in rows]
    return "".join(line + "\n" for line in [header, *map(between.join, lines)])


def _gps_s(t):
    return (t + _GPS - datetime(1980, 1, 6)).total_seconds()


def _comma(value):
    return str(value).replace(".", ",")


CLEAN = table()
_GERMAN = table("Sat;Time;X;Y;Z", str, lambda t: f"{t:%d.%m.%Y %H:%M}", _comma, ";")
TABLES = {
    "UTF-8 with a mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "a Western code page": ("Éphémérides, 15 mars\n" + CLEAN).encode("cp1252"),
    "a Cyrillic code page": ("Эфемериды\n" + _GERMAN).encode("cp1251"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons and decimal commas": _GERMAN,
    "quoted decimal commas": table(number=lambda v: f'"{_comma(v)}"'),
    "grouped digits": table(number=lambda v: f'"{v:,.3f}"'),
    "digits grouped by spaces": table(
        "sat;time;x;y;z", number=lambda v: _comma(f"{v:_.3f}").replace("_", " "), between=";"
    ),
    "units in the cells": table(number=lambda v: f"{v / 1e3:.6f} km"),
    "exponents": table(number=lambda v: f"{v:.10E}"),
    "spaces": table("sat time x y z", time=str, between=" "),
    "aligned columns": table("Sat   Time UTC   ECEF X   ECEF Y   ECEF Z", time=str, between="    "),
    "Excel's hint of the separator": "sep=;\n" + _GERMAN,
    "a title and blank rows": "Orbits,,,,\n,,,,\n"
    + CLEAN.replace("\nG03", "\n\n,,,,\nG03")
    + "\n\n",
    "a commented header": "# synthetic\n#" + CLEAN,
    "shuffled rows": table(rows=random.Random(1).sample(ROWS, len(ROWS))),
    "reversed columns": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.split()),
    "PRN and Sat.X": table("PRN,UTC,Sat.X,Sat.Y,Sat.Z", sat=lambda s: s[1:].lstrip("0")),
    "SV and kilometres": table(
        'SV,Epoch,"X, km","Y, km","Z, km"', str.lower, number=lambda v: f"{v / 1e3:.6f}"
    ),
    "kilometres called metres": table(number=lambda v: f"{v / 1e3:.6f}"),
    "short names": table("Satellite,TIME,X,Y,Z", sat=lambda s: "g" + s[2:]),
    "a system column": table("System,PRN,time,x,y,z", sat=lambda s: "GPS|" + s[2:]),
    "day first": table(time=lambda t: f"{t:%d/%m/%Y %H:%M:%S}"),
    "month first": table(time=lambda t: f"{t:%m/%d/%Y %I:%M %p}"),
    "a month's name": table(time=lambda t: f"{t:%d-%b-%Y %H:%M}"),
    "an offset": table(time=lambda t: f"{t + timedelta(hours=2):%Y-%m-%d %H:%M}+02:00"),
    "spreadsheet dates": table(time=lambda t: f"{(t - datetime(1899, 12, 30)) / timedelta(1):.8f}"),
    "date and time apart": table("sat,Date,Time,x,y,z", time=lambda t: f"{t:%d.%m.%Y|%H:%M}"),
    "GPS time": table("sat,GPS time,x,y,z", time=lambda t: str(t + _GPS)),
    "week and seconds": table(
        "sat,week,tow,x,y,z", time=lambda t: "{:.0f}|{}".format(*divmod(_gps_s(t), 604800))
    ),
    "GPS milliseconds": table("sat,gps_millis,x,y,z", time=lambda t: str(_gps_s(t) * 1e3)),
    "a row for each signal": table(
        rows=[(s, t, x + d, y, z) for s, t, x, y, z in ROWS for d in (0, 0.1)]
    ),
}
AMBIGUOUS = {
    "'time_utc', the date '03/04/2025.*year first": table(time=lambda t: f"03/04/2025 {t:%H:%M}"),
    "'X', 'pos x' could each be x_m": table("sat,time,X,pos x,Y,Z", time=lambda t: f"{t}|1"),
    "nothing says what they count": table("sat,time,x,y,z", time=lambda t: str(_gps_s(t))),
    "weeks below 1024": table("sat,week,tow,x,y,z", time=lambda t: f"257|{_gps_s(t) % 604800}"),
    "two positions at once": table(sat=lambda s: "G01"),
    "name their column time_utc": table("sat,when,x,y,z"),
    "no GNSS orbits": table(number=lambda v: str(v / 0.3048)),
    "no column z_m": table("sat,time,x,y,h"),
}
