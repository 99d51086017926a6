"""Write `projections/data/world-outlines.json` from Natural Earth, as world-atlas packages it.

    npm pack world-atlas && python -m tools.world_outlines world-atlas-*.tgz

Each piece of land goes to the country in whose population the UN counts its people.
"""

import json
import sys
import tarfile
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from projections.data import dump_json
from projections.geography import WORLD_PLACES
from projections.world.outlines import FILE, UNIT, WEST

CODES = {number: place.code for number, place in WORLD_PLACES.items() if place.iso3}
BY_NAME = {"Kosovo": "XKX", "Somaliland": "SOM", "N. Cyprus": "CYP", "Åland": "FIN"}
# From one country to another: what lies within west, south, east and north.
MOVED = [
    ("FRA", "GUF", (-55, 1, -51, 7)),
    ("FRA", "GLP", (-62, 15.5, -60, 17)),
    ("FRA", "MTQ", (-62, 14, -60, 15.2)),
    ("FRA", "REU", (54, -22, 57, -20)),
    ("FRA", "MYT", (44, -14, 46, -12)),
    ("NLD", "BES", (-69, 11, -62, 18)),
    ("NZL", "TKL", (186, -10, 190, -8)),
    ("RUS", "UKR", (32, 44, 36.58, 46.4)),
    ("MAR", "ESH", (-18, 20, -8, 27.667)),
]
TOLERANCE = 0.22  # degrees
SMALLEST_ISLAND = 0.12  # square degrees


def read_shapes(package: tarfile.TarFile, scale: str) -> Iterator[tuple[str, Any]]:
    """Yield each feature of a TopoJSON file that is one of our countries, or a part of one."""
    file = package.extractfile(f"package/countries-{scale}.json")
    assert file
    topology = json.load(file)
    step, origin = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * step + origin for arc in topology["arcs"]]

    def ring(indices: list[int]) -> Any:
        points = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices])
        points[:, 0] = np.unwrap(points[:, 0], period=360)
        points[:, 0] += 360 * (points[:, 0].min() < WEST)
        return points if len(points) > 3 else np.repeat(points, 2, axis=0)

    for feature in topology["objects"]["countries"]["geometries"]:
        code = BY_NAME.get(feature["properties"]["name"]) or CODES.get(int(feature.get("id", 0)))
        polygons = [feature["arcs"]] if feature["type"] == "Polygon" else feature["arcs"]
        for shell, *holes in polygons if code else ():
            shape = shapely.Polygon(ring(shell), list(map(ring, holes)))
            valid = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            yield str(code), valid if valid.area else shape.centroid.buffer(UNIT)  # the Vatican


def countries(package: tarfile.TarFile) -> dict[str, Any]:
    parts: dict[str, list[Any]] = {}
    for code, shape in read_shapes(package, "50m"):
        parts.setdefault(code, []).append(shape)
    drawn = {*parts, *(to for _, to, _ in MOVED)}
    for code, shape in read_shapes(package, "10m"):  # for those too small for the coarser scale
        if code not in drawn:
            parts.setdefault(code, []).append(shape)
    shapes = {code: shapely.union_all(own) for code, own in parts.items()}
    for source, to, bounds in MOVED:
        moved = shapes[source] & shapely.box(*bounds)
        shapes[source] -= shapely.box(*bounds)
        shapes[to] = shapes[to] | moved if to in shapes else moved
    # The Aleutians reach past the map's edge, and would come back on its other side.
    shapes["USA"] &= shapely.box(WEST, -90, 0, 90)
    return {code: _main_parts(shapes[code]) for code in CODES.values()}


def _main_parts(shape: Any) -> Any:
    parts = shapely.get_parts(shape)
    areas = shapely.area(parts)
    return shapely.multipolygons(parts[areas >= min(SMALLEST_ISLAND, areas.max() / 4)])


def main(path: str) -> None:
    with tarfile.open(path) as package:
        shapes = countries(package)
    simple = shapely.coverage_simplify(np.array(list(shapes.values())), TOLERANCE)
    rows = []
    for (code, whole), shape in zip(shapes.items(), simple, strict=True):
        centre = shapely.get_point(shapely.maximum_inscribed_circle(whole), 0)
        rings = [_in_units(ring) for ring in shapely.get_rings(shapely.get_parts(shape))]
        steps = [np.diff(ring, axis=0, prepend=0).ravel().tolist() for ring in rings]
        rows.append({"code": code, "centre": _in_units(centre)[0].tolist(), "rings": steps})
    FILE.write_text(dump_json(rows).replace(", ", ","), encoding="utf-8")


def _in_units(shape: Any) -> Any:
    return np.rint(shapely.get_coordinates(shape) / UNIT).astype(int)


if __name__ == "__main__":
    main(*sys.argv[1:])
