"""Synthetic almanacs, catalogues and tables of elements. No code from the plugin."""

import json
import math
from typing import NamedTuple

from synthetic import MU, SPIN, UTC_S, clock


def _week_elements(sat, unit=1.0):
    """Inclination, node at the week's start, perigee and mean anomaly, in ``unit`` radians."""
    node = (math.radians(sat.node) + SPIN * sat.in_week_s) % math.tau
    tilt, perigee, anomaly = map(math.radians, (sat.inclination, sat.perigee, sat.anomaly))
    return [angle / unit for angle in (tilt, node, perigee, anomaly)]


def yuma(sats, first_id=0, weeks=1024, unit=1.0):
    records = []
    for sat in sats:
        number, week = int(sat.name[1:]) + first_id, sat.week % weeks
        tilt, node, perigee, anomaly = _week_elements(sat, unit)
        values = {
            "ID": f"{number:02d}",
            "Health": f"{sat.health:03d}",
            "Eccentricity": sat.e,
            "Time of Applicability(s)": sat.in_week_s,
            "Orbital Inclination(rad)": tilt,
            "Rate of Right Ascen(r/s)": 0.0,
            "SQRT(A)  (m 1/2)": math.sqrt(sat.a),
            "Right Ascen at Week(rad)": node,
            "Argument of Perigee(rad)": perigee,
            "Mean Anom(rad)": anomaly,
            "Af0(s)": 0.0,
            "week": week,
        }
        lines = "".join(f"{label + ':':28}{value}\n" for label, value in values.items())
        records.append(f"******** Week {week} almanac for SYNTHETIC-{number:02d} ********\n{lines}")
    return "\n".join(records)


def _floats(*values):
    return "".join(f" {value: .11E}" for value in values) + "\n"


def sem(sats):
    text = f"{len(sats)}  SYNTHETIC.ALM\n {sats[0].week % 1024} {sats[0].in_week_s:.0f}\n"
    for sat in sats:
        tilt, node, perigee, anomaly = _week_elements(sat, math.pi)
        text += f"\n{int(sat.name[1:])}\n60\n0\n" + _floats(sat.e, tilt - 0.3, 0)
        text += _floats(math.sqrt(sat.a), node, perigee) + _floats(anomaly, 0, 0)
        text += f"{sat.health}\n11\n"
    return text


def agp(sats):
    text = ""
    for sat in sats:
        tilt, node, perigee, anomaly = _week_elements(sat, math.pi)
        text += f"15 03 2024   00111\n{int(sat.name[1:]):2d} {sat.health} {sat.week} "
        text += f"{sat.in_week_s:.0f} 15 03 2024 43200.000" + _floats(0, 0, 0)
        text += _floats(node, tilt, perigee, sat.e, math.sqrt(sat.a), anomaly)
    return text


def agl(sats):
    text = ""
    for sat in sats:
        half = math.atan(
            math.sqrt((1 - sat.e) / (1 + sat.e)) * math.tan(math.radians(-sat.perigee / 2))
        )
        mean = 2 * half - sat.e * math.sin(2 * half)
        at_node = sat.later((mean - math.radians(sat.anomaly)) / sat.motion)
        t = clock(at_node.epoch_s - 18 + 3 * 3600)
        seconds = t.hour * 3600 + t.minute * 60 + t.second + t.microsecond / 1e6
        text += f"15 03 2024   00111\n{int(sat.name[1:]):2d} -4 {int(not sat.health)} {t:%d %m %Y}"
        angles = (value / 180 for value in (at_node.node, sat.inclination - 63, sat.perigee))
        text += _floats(seconds, 0, 0, 0) + _floats(
            *angles, sat.e, math.tau / sat.motion - 43200, 0
        )
    return text


def _tags(**values):
    return "".join(f"<{name}>{value}</{name}>\n" for name, value in values.items())


def galileo_xml(sats, issued="2024-03-15T09:00:00.0Z"):
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<!-- synthetic -->\n<signalData>'
    text += _tags(header=_tags(issueDate=issued)) + "<body>"
    for sat in sats:
        tilt, node, perigee, anomaly = _week_elements(sat, math.pi)
        orbit = _tags(
            aSqRoot=math.sqrt(sat.a) - math.sqrt(29.6e6), ecc=sat.e, deltai=tilt - 56 / 180
        )
        orbit += _tags(omega0=node, omegaDot=0, w=perigee, m0=anomaly)
        orbit += _tags(t0a=sat.in_week_s, wna=sat.week % 4)
        status = _tags(statusE5b=0, statusE1B=sat.health)
        text += _tags(svAlmanac=_tags(SVID=sat.name[1:], almanac=orbit, svINavSignalStatus=status))
    return text + "</body></signalData>\n"


def right_ascension(sat):
    """By the Earth rotation angle (IERS) and the precession since 2000."""
    days = (sat.epoch_s - 18 - 946_728_000) / 86400
    turned = 360 * (0.7790572732640 + 1.00273781191135448 * days) + 4612.16 / 3600 * days / 36525
    return (sat.node + turned) % 360


def element_table(sats, node="raan_deg"):
    text = f"sat,epoch_utc,a_m,e,i_deg,{node},argp_deg,m_deg\n"
    for s in sats:
        angle = right_ascension(s) if node == "raan_deg" else s.node
        text += f"{s.name},{clock(s.epoch_s - 18):%Y-%m-%dT%H:%M:%SZ},{s.a},{s.e},{s.inclination},"
        text += f"{angle},{s.perigee},{s.anomaly}\n"
    return text


class Object(NamedTuple):
    """An entry of a catalogue."""

    title: str
    number: int
    sat: object

    def values(self):
        s = self.sat
        return {
            "OBJECT_NAME": self.title,
            "EPOCH": clock(s.epoch_s - 18).isoformat(timespec="microseconds"),
            "MEAN_MOTION": round(math.sqrt(MU / s.a**3) * 86400 / math.tau, 8),
            "ECCENTRICITY": s.e,
            "INCLINATION": s.inclination,
            "RA_OF_ASC_NODE": round(right_ascension(s), 4),
            "ARG_OF_PERICENTER": s.perigee,
            "MEAN_ANOMALY": round(s.anomaly, 4),
            "NORAD_CAT_ID": self.number,
        }


def objects(sats):
    """With titles as CelesTrak has them: only GPS's and BeiDou's hold a PRN."""
    titles = {
        "G": "GPS SYNTHETIC (PRN {1})",
        "R": "COSMOS 99{1} (7{1})",
        "E": "GSAT09{1} (GALILEO {1})",
        "C": "BEIDOU-9 ({0}{1})",
    }
    return [
        Object(titles[s.name[0]].format(s.name[0], s.name[1:]), 90_000 + k, s)
        for k, s in enumerate(sats)
    ]


def tle(entries):
    text = ""
    for entry in entries:
        _, _, turns, e, tilt, node, perigee, anomaly, number = entry.values().values()
        code = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"[number // 10_000] + f"{number % 10_000:04d}"
        day = 75.5 + (entry.sat.epoch_s - 18 - UTC_S) / 86400
        lines = (
            f"1 {code}U 24999A   24{day:012.8f}  .00000000  00000-0  00000-0 0  999",
            f"2 {code} {tilt:8.4f} {node:8.4f} {e * 1e7:07.0f} {perigee:8.4f} {anomaly:8.4f} "
            f"{turns:11.8f}    1",
        )
        text += entry.title + "\n" if entry.title else ""
        for line in lines:
            text += f"{line}{sum(int(c) if c.isdigit() else c == '-' for c in line) % 10}\n"
    return text


def omm_json(entries):
    return json.dumps([entry.values() for entry in entries], indent=1)


def omm_csv(entries):
    rows = [entries[0].values(), *(entry.values().values() for entry in entries)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def omm_xml(entries):
    parts = (_tags(omm=_tags(body=_tags(REF_FRAME="TEME", **e.values()))) for e in entries)
    return _tags(ndm="".join(parts))


def omm_kvn(entries):
    text = ""
    for entry in entries:
        text += "CCSDS_OMM_VERS = 2.0\nCOMMENT synthetic\nREF_FRAME = TEME\n"
        for key, value in entry.values().items():
            text += f"{key:18}= {value}{' [deg]' * (key == 'INCLINATION')}\n"
    return text
