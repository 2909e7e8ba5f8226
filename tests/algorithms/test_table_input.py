"""An ephemeris table gives one result, however it reaches the algorithm."""

import pytest
import respellings
import synthetic
import synthetic_elements as made
from layers import memory, rows, saved
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QDateTime


@pytest.fixture
def result(run):
    def of(**orbits):
        (row,) = rows(run("pointdop", INPUT=memory([(60, 20)]), CUTOFF=-10, **orbits))
        return row

    return of


@pytest.fixture
def expected(result, save):
    row = result(ORBIT_FILE=str(save(respellings.CLEAN, "clean.csv")))
    assert row["pair_deg"] > 0
    return pytest.approx(row, rel=1e-6)


@pytest.mark.parametrize("kind", respellings.TABLES)
def test_a_text_table_as_a_path_and_as_a_layer(result, expected, save, kind):
    path = save(respellings.TABLES[kind], "table.csv")
    layers = [
        QgsVectorLayer(str(path)),
        QgsVectorLayer(f"{path.as_uri()}?geomType=none", "t", "delimitedtext"),
    ]
    for given in [str(path), *(layer for layer in layers if layer.isValid())]:
        assert result(EPHEMERIS=given) == expected


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".gpkg"])
def test_a_spreadsheet_with_typed_cells(result, expected, tmp_path, suffix):
    sats, times, *xyz = zip(*respellings.ROWS)
    fields = {name: ("double", values) for name, values in zip("XYZ", xyz)}
    fields.update(PRN=("string", sats), Time=("datetime", [QDateTime(time) for time in times]))
    layer = memory([None] * len(sats), "None", **fields)
    path = saved(layer, tmp_path / f"table{suffix}")
    assert result(ORBIT_FILE=path) == result(EPHEMERIS=path) == expected
    assert result(EPHEMERIS=QgsVectorLayer(path)) == result(EPHEMERIS=layer) == expected


def test_a_spreadsheet_with_a_title_above_its_header(result, expected, tmp_path):
    cells = [
        ["Synthetic orbits", *[""] * 4],
        *(row.split(",") for row in respellings.CLEAN.split()),
    ]
    fields = {f"Field{k + 1}": ("string", column) for k, column in enumerate(zip(*cells))}
    path = saved(memory([None] * len(cells), "None", **fields), tmp_path / "table.xlsx")
    assert result(ORBIT_FILE=path) == result(EPHEMERIS=QgsVectorLayer(path)) == expected


def test_elements_as_a_layer_and_an_almanac_by_its_planning_date(result, save, tmp_path):
    sats = synthetic.constellation()
    truth = result(ORBIT_FILE=str(save(synthetic.rinex(sats))))
    table = QgsVectorLayer(str(save(made.element_table(sats), "elements.csv")))
    assert result(EPHEMERIS=saved(table, tmp_path / "e.gpkg")) == pytest.approx(truth, rel=1e-5)
    # 1,024 weeks before, when GPS time was 13 s ahead.
    earlier = result(ORBIT_FILE=str(save(made.yuma(sats))), START="2004-07-30T12:00:05Z")
    assert earlier["pdop"] == pytest.approx(truth["pdop"], rel=1e-5)
