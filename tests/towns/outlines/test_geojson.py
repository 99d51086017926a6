import gzip
import io
import json
import zipfile

import pytest

from projections.messages import Refusal
from projections.readers.source import Source
from projections.towns.outlines.geojson import is_outlines, read_outlines
from tests.support.outlines import feature, geojson, square
from tests.support.shared import real_file

RING = square(-61, 2)
CLEAN = geojson([feature("1400100", RING)])


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def with_geometry(geometry):
    return geojson([feature("1400100") | {"geometry": geometry}])


def read(content):
    outlines = read_outlines([Source("mesh", content)])
    return {
        code: [[r.tolist() for r in p] for p in polygons] for code, polygons in outlines.items()
    }


SAME = {
    "clean": CLEAN,
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN,
    "UTF-16": CLEAN.decode().encode("utf-16"),
    "indented, CRLF": json.dumps(json.loads(CLEAN), indent=2).replace("\n", "\r\n").encode(),
    "sorted keys": json.dumps(json.loads(CLEAN), sort_keys=True).encode(),
    "gzip": gzip.compress(CLEAN),
    "zip": zipped(readme=b"Malha municipal", mesh=CLEAN),
    "one feature": json.dumps(feature("1400100", RING)).encode(),
    "CD_MUN": geojson([feature("1400100", RING, name="CD_MUN")]),
    "a number": geojson([feature(1400100.0, RING, name="code_muni")]),
    "six digits": geojson([feature(140010, RING, name="GEOCODIGO")]),
    "the id": geojson([feature("Boa Vista", RING, name="nome") | {"id": 1400100}]),
    "a population": geojson([feature(3550308, RING, name="population") | {"id": "1400100"}]),
    "heights": geojson([feature("1400100", [[*point, 90] for point in RING])]),
    "multipolygon": with_geometry({"type": "MultiPolygon", "coordinates": [[RING]]}),
    "a stray line": with_geometry(
        {
            "type": "GeometryCollection",
            "geometries": [
                {"type": "LineString", "coordinates": RING},
                {"type": "Polygon", "coordinates": [RING]},
            ],
        }
    ),
    "a lagoon": geojson([feature("1400100", RING), feature("4300001", RING)]),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_however_it_was_saved_a_file_gives_the_same_outline(content):
    assert is_outlines(Source("anything.csv", content))
    assert read(content) == {"1400100": [[RING]]}


def test_features_of_one_code_are_parts_of_one_municipality():
    other = square(-60, 2)
    parts = [feature("1400100", RING), feature("1400100", other)]
    assert read(geojson(parts)) == {"1400100": [[RING], [other]]}


FAULTS = [
    (b"", "This is not GeoJSON"),
    (b"code,name\n1400100,Boa Vista\n", "This is not GeoJSON"),
    (CLEAN[:-30], "cut short at line 1"),
    (gzip.compress(CLEAN)[:-20], "damaged"),
    (b'{"features": [' + b"[" * 100_000, "damaged"),
    (geojson([]), "has no features"),
    (b'{"type": "Topology", "arcs": []}', "TopoJSON"),
    (zipped(shp=b"\x00\x00\x27\x0a" + bytes(96)), "shapefile"),
    (geojson([7]), "Feature #1: it is not an object"),
    (geojson([feature("14", RING)]), "intrarregiao=municipio"),
    (geojson([feature("9900100", RING)]), "no municipality's code"),
    (with_geometry(None), "Feature #1 1400100: its geometry is not a polygon"),
    (with_geometry({"type": "Point", "coordinates": [-61, 2]}), "not a polygon"),
    (with_geometry({"type": "Polygon", "coordinates": RING}), "pairs of numbers"),
    (geojson([feature("1400100", [*RING, [None, 2]])]), "pairs of numbers"),
    (geojson([feature("1400100", [*RING, ["x", 2]])]), "pairs of numbers"),
    (geojson([feature("1400100", [[y, x] for x, y in RING])]), r"\[2.0, -61.0\] is outside"),
    (geojson([feature("1400100", square(757_000, 311_000))]), "in degrees"),
]


@pytest.mark.parametrize(("content", "cause"), FAULTS, ids=[cause for _, cause in FAULTS])
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(content, cause):
    with pytest.raises(Refusal, match=f"^mesh: .*{cause}"):
        read(content)


def test_no_other_file_of_the_publishers_is_taken_for_outlines():
    paths = [path for path in real_file("").rglob("*") if path.is_file()]
    taken = [path.name for path in paths if is_outlines(Source.from_path(path))]
    assert taken == ["malha_municipios_minima.geojson"]
