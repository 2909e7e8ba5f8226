import numpy as np
import pytest
from pdop_gis.pdop_gis_plugin import Log, PdopGisError
from pdop_gis.pdop_gis_plugin.formats.mask import read_mask

EXPECTED = np.interp(range(360), [20, 100.5, 200, 340], [10, 30.5, 5, 20], period=360)


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,elevation\n20,10\n100.5,30.5\n200,5\n340,20\n",
        "20 10\n100.5\t30.5\n\n 200   5\n340 20",
        "20 10\n100,5 30,5\n200 5\n340 20",
        "% az(deg) el(deg)\n20 10\n100.5 30.5\n% a tree\n200 5\n340 20",
        "Pillar 7, 2024\n\nNote;El (°);Az (°)\n;20;340\nwall;5;200\n;30,5;100,5\n;10;20\n;;\n",
        "Azimut;Höhe\n20°;10°\n100,5°;30,5°\n200°;5°\n340°;20°\n".encode("cp1252"),
        "az\tel\r\n200\t5\r\n-20\t20\r\n20\t10\r\n100.5\t30.5\r\n".encode("utf-16"),
        '\ufeff"az","el"\n"20","10"\n"100,5","30,5"\n"200","5"\n"340","20"\n',
        "Latitude: 45\nA\t\tH_hor\t\tA_sun(w)\n-160\t\t10\t\t0\n-79.5\t\t30.5\t\t0\n"
        "20\t\t5\t\t0\n160\t\t20\t\t0\n\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\n",
    ],
)
def test_masks_as_people_save_them(save, text):
    assert read_mask(save(text), Log()) == pytest.approx(EXPECTED, abs=1e-4)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("az,el\n0,10\n90,high\n180,5\n", "line 3"),
        ("az,el\n0,10\n180,5\n270\n", "line 4"),
        ("10,0\n20,120\n10,240\n", "line 2"),
        ("0,0.1\n2.1,0.2\n4.2,0.1\n", "span only 4.2"),
        ("-180,10\n0,20\n170,10\n", "north or south"),
        ("1,0,10\n2,120,20\n3,240,10\n", "several columns"),
        ("az,el\n0,1\n0,2\n0,3\n", "one point's horizon"),
        ("10\n20\n30\n", "no mask"),
        ("", "no mask"),
    ],
)
def test_unclear_masks_are_refused(save, text, says):
    with pytest.raises(PdopGisError, match=says):
        read_mask(save(text), Log())


def test_real_masks(shared):
    log = Log()
    rtklib = read_mask(shared / "masks/elmask_sample.txt", log)
    assert rtklib[[0, 20, 160, 358]] == pytest.approx([10, 37.5, 65, 10])
    assert "RTKLIB" in log.warnings[0]
    pvgis = read_mask(shared / "masks/test_read_pvgis_horizon.csv", log)
    assert pvgis[[0, 90, 357]] == pytest.approx([9.9, 10.3, 9.62])


def test_a_damaged_first_row_is_never_dropped_silently(save):
    rows, log = "n/a,5\n90,10\n180,20\n270,5\n", Log()
    with pytest.raises(PdopGisError, match="line 2"):
        read_mask(save("azimuth,elevation\n" + rows), log)
    read_mask(save(rows), log)
    assert "line 1 ('n/a 5') is taken for a title" in log.warnings[0]
