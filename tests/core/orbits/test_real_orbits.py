"""Every real orbit file opens. test_validation.py checks them against each other."""

import csv
import re

import pytest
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
