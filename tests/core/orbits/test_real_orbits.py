"""Real files of different makers and formats, each a check on the others."""

import numpy as np
import pytest
from pdop_gis.pdop_gis_plugin import read_orbits
from pdop_gis.pdop_gis_plugin.timescales import to_utc


def distances_m(one, other, utc_s):
    """For each system in both, the distances between the two positions of its satellites."""
    both = sorted(set(one.sats) & set(other.sats))
    a, b = (o.positions(utc_s)[:, [o.sats.index(sat) for sat in both]] for o in (one, other))
    apart_m, letters = np.linalg.norm(a - b, axis=2), np.array([sat[0] for sat in both])
    systems = {letter: apart_m[:, letters == letter] for letter in set(letters.tolist())}
    return {letter: m[np.isfinite(m)] for letter, m in systems.items()}


def test_every_rinex_and_sp3_file_opens_with_the_listed_systems(shared):
    rows = [line.split("\t") for line in (shared / "SOURCES.tsv").read_text().splitlines()]
    header = rows[0]
    files = [dict(zip(header, row)) for row in rows]
    files = [file for file in files if file["format"].startswith(("RINEX", "SP3"))]
    assert len(files) > 25
    for file in files:
        orbits = read_orbits(shared / file["file"])
        for listed in file["constellations"].split():
            count = sum(sat[0] == listed[0] for sat in orbits.sats)
            assert 0.7 * int(listed[1:]) <= count <= int(listed[1:]), (file["file"], listed)


@pytest.mark.parametrize(
    ("day", "broadcast", "precise", "systems"),
    [
        ("2009-04-01", "brdc*", "*.sp3", "R"),
        ("2010-07-01", "brdc*", "*.sp3", "G"),
        ("2020-06-25", "*.rnx.gz", "GRG*", "EGR"),
        ("2020-06-25", "*.rnx.gz", "Sta*", "CEGJR"),
        ("2023-01-01", "*.rnx.gz", "*.SP3.gz", "CEGJR"),
        ("2023-08-11", "*.23p", "*.SP3", "CEGJR"),
    ],
)
def test_broadcast_and_precise_positions_agree(shared, day, broadcast, precise, systems):
    one, other = (read_orbits(*(shared / "pairs" / day).glob(p)) for p in (broadcast, precise))
    # One receiver's file has records only while it saw a satellite, so each is tried at its own.
    found = {}
    for sat in sorted(set(one.sats) & set(other.sats)):
        epochs_s = np.concatenate([motion.epoch_s[motion.sat == sat] for motion in one.motions])
        alone = [orbits.select(exclude=set(orbits.sats) - {sat}) for orbits in (one, other)]
        found.setdefault(sat[0], []).extend(distances_m(*alone, to_utc(epochs_s) + 300)[sat[0]])
    assert "".join(sorted(found)) == systems
    for letter, apart_m in found.items():
        assert np.median(apart_m) < 5, letter
        assert np.percentile(apart_m, 90) < 25, letter


def test_orbits_49_days_old_are_still_good_for_planning(shared):
    old = read_orbits(*(shared / "pairs/2023-01-01").glob("*.rnx.gz"))
    precise = read_orbits(*(shared / "almanac/2023-02-19").glob("*.gz"))
    found = distances_m(old, precise, precise.first_utc_s() + 3600 * np.arange(1, 24))
    assert set(found) == set("CEGJR")
    for letter, apart_m in found.items():
        assert np.median(apart_m) < (1400e3 if letter == "J" else 125e3), letter
