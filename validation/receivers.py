"""What real receivers reported, beside what the product computes for them."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import plain
from findings import Finding, snapshot_of
from pdop_gis.pdop_gis_plugin import Receiver, nominal_orbits, point_dop, read_orbits
from receiver_logs import Epoch, read_belval, read_nmea, read_rtklib_status

# Why a receiver's DOP is not the geometry of the satellites that it lists. For these too, plain
# least squares on the same sky must equal ours, which shows that the fault is not ours.
_CAUSES = {
    "Telit PLS83-W": "It has a 2-D fix, and counts its known height as one more satellite",
    "beidou-bd": "It is starting up, and its directions jump by tens of degrees",
    "quectel-eg25-g": "It reports more than its satellites give; cause not found",
    "skytraq-PX1172RH_DS": "It reports less than its satellites give; cause not found",
    "unicore-um621": "Its DOP wanders by 20% while its list of satellites stays the same",
}
# This receiver cuts its angles down to steps of 360°/256, and they are minutes old.
_COARSE, _HALF_STEP_DEG, _LAG_S = "Telit PLS83-W", 180 / 256, 120


def _off_deg(epochs: list[Epoch], orbits: Any, lag_s: float = 0, add_deg: float = 0) -> list[float]:
    found = []
    for epoch in epochs:
        positions = dict(zip(orbits.sats, orbits.positions(epoch.utc_s - lag_s)[0]))
        ours = plain.visible(
            {s: positions[s] for s in epoch.sky if s in positions}, *epoch.place, -90
        )
        cosines = [u @ plain.direction(*np.add(epoch.sky[s], add_deg)) for s, u in ours.items()]
        found += np.degrees(np.arccos(np.clip(cosines, -1, 1))).tolist()
    return found


def _directions(name: str, epochs: list[Epoch], orbits: Any, reach_deg: float) -> Finding:
    off_deg = _off_deg(epochs, orbits)
    most = np.percentile(off_deg, 95)
    figure, holds = f"{most:.2f}° for 95% of {len(off_deg):,} sightings", bool(most <= reach_deg)
    if name == _COARSE and not holds:
        rest = np.percentile(_off_deg(epochs, orbits, _LAG_S, _HALF_STEP_DEG), 95)
        figure += (
            f". It cuts angles to 1.4° steps and lags by 2 minutes; allowing for that, {rest:.2f}°"
        )
        return Finding(f"{name}: directions", figure, f"{reach_deg}°", False, rest <= reach_deg)
    return Finding(f"{name}: directions", figure, f"{reach_deg}°", holds)


def _used_sky(epoch: Epoch, orbits: Any) -> dict[str, Any] | None:
    """Our positions of the satellites in use or, where we have none, the receiver's directions."""
    sky = plain.placed(epoch.sky, *epoch.place)
    if orbits is not None:
        ours = zip(orbits.sats, orbits.positions(epoch.utc_s)[0])
        sky.update({sat: xyz for sat, xyz in ours if np.isfinite(xyz).all()})
    return {sat: sky[sat] for sat in epoch.used} if epoch.used and epoch.used <= set(sky) else None


def _factors(name: str, epochs: list[Epoch], orbits: Any) -> Finding:
    ratios: dict[bool, list[float]] = {False: [], True: []}
    ours_is_plain = True
    for epoch in epochs:
        sky = _used_sky(epoch, orbits)
        for clocks in ratios if sky and epoch.dop else ():
            (lon, lat, height), receiver = epoch.place, Receiver(-10, clock_per_system=clocks)
            ours = point_dop(snapshot_of(sky), lon, lat, height_m=height, receiver=receiver)
            simple = plain.factors(plain.visible(sky, *epoch.place, -10), clocks)
            ratios[clocks] += [ours[factor][0] / value for factor, value in epoch.dop.items()]
            ours_is_plain &= all(
                np.isclose(ours[f][0], simple[f], equal_nan=True) for f in epoch.dop
            )
    if not ratios[False]:
        return Finding(f"{name}: DOP", "it gives no direction for a satellite that it uses")
    off = {
        clocks: np.median(np.nan_to_num(np.abs(np.subtract(r, 1)), nan=np.inf))
        for clocks, r in ratios.items()
    }
    clocks = bool(off[True] < off[False] - 1e-6)
    figure = f"{off[clocks]:.1%} at the median, with CLOCKS {clocks:d}"
    if off[clocks] > 0.1 and name in _CAUSES and ours_is_plain:
        return Finding(f"{name}: DOP", f"{figure}. {_CAUSES[name]}", "10%", False, excused=True)
    return Finding(f"{name}: DOP", figure, "10%", bool(off[clocks] <= 0.1 and ours_is_plain))


def _logs(data: Path) -> list[tuple[str, list[Epoch], Any]]:
    """Each receiver's name, its epochs, and that day's orbits where there are any."""
    nmea = data / "nmea"
    logs = [
        (
            "Telit PLS83-W",
            read_nmea(*nmea.glob("2025-09-04/*.log")),
            read_orbits(*nmea.glob("2025-09-04/*.ag?")),
        ),
        (
            "u-blox, Hong Kong",
            read_nmea(*nmea.glob("2025-10-27/*.ubx")),
            read_orbits(*nmea.glob("2025-10-27/*.nav")),
        ),
        ("Belval", read_belval(data / "tables/belval"), None),
        *((path.stem, read_nmea(path), None) for path in sorted(nmea.glob("other/*.log"))),
    ]
    return [
        (name, [e for e in epochs if e.place and e.utc_s], orbits) for name, epochs, orbits in logs
    ]


def receivers(data: Path) -> list[Finding]:
    epochs = read_rtklib_status(data / "tables/blockx.pos.stat")
    findings = [
        _directions("RTKLIB status file", epochs, read_orbits(data / "tables/blockx.nav"), 0.1)
    ]
    for name, epochs, orbits in _logs(data):
        findings += [] if orbits is None else [_directions(name, epochs, orbits, 1.5)]
        findings.append(_factors(name, epochs, orbits))
    return findings


def forecasts(data: Path) -> list[Finding]:
    """What a user would have been told, with default settings, beside what the receiver said."""
    findings = []
    for name, epochs, orbits in _logs(data):
        epochs = [epoch for epoch in epochs if epoch.dop and epoch.used]
        systems = "".join({sat[0] for epoch in epochs for sat in epoch.used})
        lon, lat, _ = np.transpose([epoch.place for epoch in epochs])
        sky, times_s = (orbits or nominal_orbits()).select(systems), [e.utc_s for e in epochs]
        ours, factor = point_dop(sky, lon, lat, times_s), next(iter(epochs[-1].dop))
        theirs = np.median([epoch.dop[factor] for epoch in epochs if factor in epoch.dop])
        used = np.median([len(epoch.used) for epoch in epochs])
        figure = (
            f"`{factor}` {np.median(ours[factor]):.1f} with {np.median(ours['n_sats']):.0f} "
            f"satellites; it reported {theirs:.1f} with {used:.0f}"
        )
        findings.append(Finding(f"{name} ({'real' if orbits else 'nominal'} orbits)", figure))
    return findings
