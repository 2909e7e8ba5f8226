import pytest
import synthetic
from layers import column, memory, rows
from qgis.core import QgsProcessingException, QgsVectorLayer

SATS = synthetic.constellation("GE")


@pytest.mark.parametrize(
    "name", ["TEMPORARY_OUTPUT", "t.csv", "t.gpkg", "t.shp", "t.xlsx", "t.ods"]
)
def test_a_table_gives_the_same_sky_as_its_source(run, sky_file, tmp_path, name):
    output = name if name.isupper() else str(tmp_path / name)
    table = run("ephemeristable", ORBIT_FILES=[sky_file], DURATION=1, STEP=10, OUTPUT=output)
    found = rows(table)
    assert len(found) == 7 * 48
    assert (found[0]["sat"], found[-1]["time_utc"]) == ("E01", "2024-03-15T13:00:00Z")
    xyz = [float(found[0][axis]) for axis in ("x_m", "y_m", "z_m")]
    assert xyz == pytest.approx(SATS[0].at(synthetic.GPS_S), abs=0.01)
    at = {"INPUT": memory([(10, 50)]), "START": "2024-03-15T12:33:20Z"}
    expected = rows(run("pointdop", **at))[0]
    assert rows(run("pointdop", EPHEMERIS=table, **at))[0] == pytest.approx(expected)


def test_a_filter_on_the_table_counts(run, save):
    table = QgsVectorLayer(str(save(synthetic.table(SATS), "sky.csv")), "sky")
    table.setSubsetString("sat LIKE 'G%'")
    filtered = run("pointdop", INPUT=memory([(10, 50)]), EPHEMERIS=table)
    expected = run("pointdop", INPUT=memory([(10, 50)]), SYSTEMS=[0])
    assert rows(filtered)[0] == pytest.approx(rows(expected)[0])


def test_a_nominal_table_stays_marked(run):
    table = run("ephemeristable", ORBIT_SOURCE=2, DURATION=1, SYSTEMS=[0])
    assert "not the real sky" in column(table, "note")[0]
    run("pointdop", INPUT=memory([(10, 50)]), EPHEMERIS=table)
    assert "not the real sky" in run.log


def test_a_snapshot_cannot_serve_a_period(run, save):
    snapshot = save(synthetic.snapshot(synthetic.positions(SATS)))
    with pytest.raises(QgsProcessingException, match="snapshot"):
        run("ephemeristable", ORBIT_FILES=[str(snapshot)])


@pytest.mark.parametrize("pattern", ["*.SP3.gz", "*.rnx.gz"])
def test_the_real_sky_through_a_table(run, shared, tmp_path, pattern):
    files = [str(path) for path in (shared / "pairs/2023-01-01").glob(pattern)]
    period = {"START": "2023-01-01T11:00Z", "DURATION": 2, "OUTPUT": str(tmp_path / "sky.csv")}
    table = run("ephemeristable", ORBIT_FILES=files, SYSTEMS=[0], **period)
    at = {"INPUT": memory([(36.28, 50.04)]), "START": "2023-01-01T11:59:42Z", "ANTENNA_HEIGHT": 0}
    for cutoff, expected in ((10, (10, "G24", 1.0, 1.9655)), (35, (4, "G15", 1.0315, 19.2615))):
        (row,) = rows(run("pointdop", EPHEMERIS=table, CUTOFF=cutoff, **at))
        found = [row[name] for name in ("n_sats", "sat_b", "pdop_gis", "pdop")]
        assert found == pytest.approx(expected, rel=1e-4)
