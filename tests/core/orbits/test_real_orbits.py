"""Real files of different makers and formats, each a check on the others."""

import csv
import re
from functools import partial

import numpy as np
import pytest
from orbit_accuracy import after_records_s, distances_m
from pdop_gis.pdop_gis_plugin import read_orbits


@pytest.fixture
def listed(shared):
    def files(pattern):
        rows = csv.DictReader((shared / "SOURCES.tsv").read_text().splitlines(), delimiter="\t")
        return [row for row in rows if re.search(pattern, row["format"])]

    return files


def test_every_rinex_and_sp3_file_opens_with_the_listed_systems(shared, listed):
    files = listed("RINEX|SP3")
    assert len(files) > 25
    for file in files:
        orbits = read_orbits(shared / file["file"])
        for system in file["constellations"].split():
            count = sum(sat[0] == system[0] for sat in orbits.sats)
            assert 0.7 * int(system[1:]) <= count <= int(system[1:]), (file["file"], system)


def test_every_almanac_and_catalogue_opens_with_its_satellites(shared, listed):
    files = listed("YUMA|SEM|almanac|TLE|OMM")
    assert len(files) > 25
    for file in files:
        count = re.search(r"\d+", file["constellations"])
        found = len(read_orbits(shared / file["file"]).sats)
        # A satellite on its way to its orbit is left out.
        assert int(count[0]) - 2 <= found <= int(count[0]) if count else found >= 24, file["file"]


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
    found = distances_m(one, other, partial(after_records_s, one))
    assert "".join(sorted(found)) == systems
    for letter, apart_m in found.items():
        assert np.median(apart_m) < 5, letter
        assert np.percentile(apart_m, 90) < 25, letter


def test_orbits_49_days_old_are_still_good_for_planning(shared):
    old = read_orbits(*(shared / "pairs/2023-01-01").glob("*.rnx.gz"))
    precise = read_orbits(*(shared / "almanac/2023-02-19").glob("*.gz"))
    found = distances_m(old, precise, lambda _: precise.first_utc_s() + 3600 * np.arange(1, 24))
    assert set(found) == set("CEGJR")
    for letter, apart_m in found.items():
        assert np.median(apart_m) < (1400e3 if letter == "J" else 125e3), letter
