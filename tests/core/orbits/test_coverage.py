import numpy as np
import pytest
from pdop_gis.pdop_gis_plugin import Log, PdopGisError, nominal_orbits, point_dop, read_orbits
from synthetic import UTC_S, constellation, misses_m, rinex

DAY_S = 86_400


@pytest.mark.parametrize(("days", "warns"), [(13, False), (15, True), (-15, True), (179, True)])
def test_old_elements_are_used_with_a_warning(save, days, warns):
    log = Log()
    point_dop(read_orbits(save(rinex(constellation()))), 10, 50, UTC_S + days * DAY_S, log=log)
    assert f"up to {abs(days)}.0 days" in log.notes[-1]
    assert any("more than 14 days" in text for text in log.warnings) == warns


def test_elements_past_180_days_are_refused(save):
    with pytest.raises(PdopGisError, match="180 days"):
        point_dop(read_orbits(save(rinex(constellation()))), 10, 50, UTC_S + 181 * DAY_S)


def test_a_partial_constellation_is_reported(save):
    log = Log()
    point_dop(read_orbits(save(rinex(constellation("G", 9)))), 10, 50, UTC_S, log=log)
    assert "only 9 GPS" in log.warnings[0]


def test_the_nominal_constellations_say_what_they_are():
    log = Log()
    point_dop(nominal_orbits(), 10, 50, UTC_S, log=log)
    assert "not the real sky" in log.warnings[0]
    assert nominal_orbits().census() == "24 GPS, 24 GLONASS, 24 Galileo, 30 BeiDou"


def test_positions_between_whole_minutes_follow_the_orbit(save):
    sats = constellation("GE", 3)
    orbits = read_orbits(save(rinex(sats)))
    utc_s = UTC_S + np.random.default_rng(0).uniform(0, 900, 200)
    expected = np.array([[sat.at(t + 18) for sat in sats] for t in utc_s])
    assert np.abs(orbits.dense_positions(utc_s) - expected).max() < 0.1
    assert misses_m(orbits, sats, UTC_S + 30 * DAY_S).max() < 1


def test_selecting_nothing_names_what_there_is(save):
    with pytest.raises(PdopGisError, match="holds 24 GPS"):
        read_orbits(save(rinex(constellation()))).select("E")
