from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import synthetic
import synthetic_elements as made
from pdop_gis.pdop_gis_plugin import Log, PdopGisError, read_orbits
from pdop_gis.pdop_gis_plugin.orbits.coverage import review
from synthetic import UTC_S, constellation, misses_m


def files(save, *texts):
    return [save(text, f"file{number}") for number, text in enumerate(texts)]


def test_no_satellite_counts_twice_and_the_best_source_wins(save):
    gps, galileo, glonass = (constellation(letter) for letter in "GER")
    paths = files(
        save,
        made.tle(made.objects(gps + galileo + glonass)),
        made.yuma(galileo, first_id=74),
        synthetic.rinex(galileo + gps[:10]),
        synthetic.sp3(gps[:20]),
    )
    for order in list(permutations(paths))[::5]:
        log = Log()
        orbits = read_orbits(*order, near_utc_s=UTC_S, log=log)
        review(orbits, np.array([UTC_S]), log)
        assert orbits.census() == "24 GPS, 24 GLONASS, 24 Galileo"
        assert misses_m(orbits, gps[:20] + galileo).max() < 0.1
        assert "file3: 20, file2: 24, file1: 0, file0: 28" in "".join(log.notes)
        assert "E75 → E01" in "".join(log.notes)


def test_a_health_flag_reaches_the_same_satellite_under_another_name(save):
    sats = constellation("E")
    flagged = synthetic.rinex([replace(sats[0], health=7), *sats[1:]])
    orbits = read_orbits(*files(save, made.tle(made.objects(sats)), flagged))
    assert np.isfinite(orbits.positions(UTC_S)[0, :, 0]).sum() == 23


def test_a_prn_that_has_moved_to_another_satellite(save):
    first, second, retired = constellation("G", 3)
    old = [replace(first, name="G09"), second, replace(retired, name="G01")]
    orbits = read_orbits(*files(save, made.yuma(old), synthetic.rinex([first, second])))
    assert orbits.sats == ("G01", "G02")
    assert misses_m(orbits, [first, second]).max() < 1


def test_satellites_that_share_a_geostationary_slot_stay_apart(save):
    one = constellation("S")[0]
    pair = [one, replace(one, name="S40", node=one.node + 0.05)]
    orbits = read_orbits(*files(save, synthetic.rinex(pair), synthetic.table(pair)))
    assert orbits.sats == ("S21", "S40")


def test_a_snapshot_is_not_merged(save):
    sats = constellation()
    paths = files(save, synthetic.snapshot(synthetic.positions(sats)), synthetic.rinex(sats))
    with pytest.raises(PdopGisError, match="Give it alone"):
        read_orbits(*paths)
