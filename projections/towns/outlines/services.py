"""Loading outlines: repairing, simplifying and merging them. Only this imports shapely."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from projections.datasets.columns import pack
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.messages import Finding, Message, Refusal, Severity, shortened
from projections.municipal_codes import COUNT_IN_2010, uf_of
from projections.towns.fit.selectors import known_municipalities
from projections.towns.outlines.atlas import Atlas, Island, Layer
from projections.towns.outlines.geojson import Polygon, read_outlines
from projections.towns.outlines.layout import project
from projections.towns.outlines.models import OutlineLayer, OutlineSet
from projections.towns.outlines.selectors import load_atlas

Shapes = NDArray[Any]  # of shapely's geometries

# These bound a map's size and a server's memory. IBGE's coarsest mesh has 25 points a municipality.
_POINTS_A_TOWN = 30
_FEWEST_POINTS = 12_000  # a file of a few large municipalities may keep this many
_MOST_POINTS = 180_000
_SKETCH_POINTS = 3_000
# In degrees; one is about 110 km.
_TOLERANCES = 0.0005 * 1.5 ** np.arange(18)
_TOUCHING = 0.001
_FAR_OUT = 2.0
_SPECK = 1e-6  # square degrees: about a hectare
_NEAREST = 4


def build_atlas(outlines: Mapping[str, list[Polygon]], earlier: Layer | None = None) -> Atlas:
    """Return the atlas of these outlines, and of the earlier ones that they do not replace."""
    new = np.array([_repair(code, polygons) for code, polygons in outlines.items()])
    new = _simplify(new, max(_POINTS_A_TOWN * len(new), _FEWEST_POINTS))
    by_code = dict(zip(earlier.codes, _to_shapes(earlier), strict=True)) if earlier else {}
    by_code |= dict(zip(outlines, new, strict=True))
    codes = sorted(by_code)
    towns = _simplify(np.array([by_code[code] for code in codes]), _MOST_POINTS)
    neighbours = _neighbours(codes, towns)
    ufs, states = _merge_states(codes, towns)
    lonely = [index for index, code in enumerate(codes) if code not in neighbours]
    return Atlas(
        towns=_to_layer(codes, towns),
        states=_to_layer(ufs, states),
        sketches=_to_layer(ufs, _simplify(states, _SKETCH_POINTS)),
        neighbours=neighbours,
        # Among only some of a state's municipalities, one that touches none need be no island.
        islands={codes[i]: _island(i, codes, towns) for i in lonely if uf_of(codes[i]) in ufs},
    )


def _repair(code: str, polygons: list[Polygon]) -> Any:
    """Return one valid shape, without specks or ocean islands such as Vitória's Trindade."""
    shape = shapely.MultiPolygon([(shell, holes) for shell, *holes in polygons])
    if not shape.is_valid:
        shape = shapely.make_valid(shape, method="structure", keep_collapsed=False)
    if not shape.area:
        raise Refusal("The outline of {code} encloses no area.", code=code)
    return _main_parts(shapely.get_parts(shape))


def _main_parts(parts: Shapes) -> Any:
    if len(parts) > 1:
        areas = shapely.area(parts)
        near = shapely.dwithin(parts, parts[areas.argmax()], _FAR_OUT)
        parts = parts[near & (areas >= min(_SPECK, areas.max()))]
    return shapely.multipolygons(parts)


def _simplify(shapes: Shapes, most_points: int) -> Shapes:
    """Return the shapes with so many points at most. Shared borders stay shared."""
    simpler = shapes
    for tolerance in _TOLERANCES:
        if shapely.get_num_coordinates(simpler).sum() <= most_points:
            return simpler
        simpler = shapely.coverage_simplify(simpler, tolerance)
    raise Refusal("The outlines have too many separate parts. Use a coarser mesh.")


def _neighbours(codes: list[str], shapes: Shapes) -> dict[str, list[str]]:
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", distance=_TOUCHING)
    neighbours: dict[str, list[str]] = {}
    for one, other in sorted(pairs.T.tolist()):
        if one != other:
            neighbours.setdefault(codes[one], []).append(codes[other])
    return neighbours


def _island(index: int, codes: list[str], shapes: Shapes) -> Island:
    order = np.argsort(shapely.distance(shapes, shapes[index])).tolist()
    nearest = [other for other in order[: _NEAREST + 1] if other != index]
    if not nearest:
        return Island((), 0)
    start, end = shapely.get_coordinates(shapely.shortest_line(shapes[index], shapes[nearest[0]]))
    kilometres = float(np.linalg.norm(project(end[np.newaxis], start)))
    return Island(tuple(codes[other] for other in nearest), kilometres)


def _merge_states(codes: list[str], towns: Shapes) -> tuple[list[str], Shapes]:
    """Return the UFs that have all their municipalities, and their shapes."""
    owners = np.array([uf_of(code) for code in codes])
    ufs = [uf for uf, count in COUNT_IN_2010.items() if (owners == uf).sum() >= count]
    states = []
    for uf in ufs:
        parts = shapely.get_parts(shapely.union_all(shapely.make_valid(towns[owners == uf])))
        parts = parts[shapely.area(parts) > 0]
        # A hole is a lake, or a gap between two outlines.
        states.append(_main_parts(shapely.polygons(shapely.get_exterior_ring(parts))))
    return ufs, np.array(states, dtype=object)


def _to_layer(codes: list[str], shapes: Shapes) -> Layer:
    if not codes:
        start = np.zeros(1, dtype=np.int64)
        return Layer((), np.empty((0, 2)), start, start, start, np.empty((0, 2)))
    multiple = [shapely.multipolygons(shapely.get_parts(shape)) for shape in shapes]
    _, points, offsets = shapely.to_ragged_array(multiple)
    rings, polygons, firsts = (each.astype(np.int64) for each in offsets)
    radii = shapely.maximum_inscribed_circle(shapes, np.sqrt(shapely.area(shapes)) / 20)
    centres = shapely.get_coordinates(shapely.get_point(radii, 0))
    return Layer(tuple(codes), points, rings, polygons, firsts, centres)


def _to_shapes(layer: Layer) -> Shapes:
    offsets = (layer.rings, layer.polygons, layer.shapes)
    shapes: Shapes = shapely.from_ragged_array(
        shapely.GeometryType.MULTIPOLYGON, layer.points.copy(), offsets
    )
    return shapes


def load_outline_files(job: Job) -> Prepared:
    """Read and simplify outlines. Municipalities that the files lack keep their active ones."""
    check_name_is_free(OutlineSet.KIND, job.name)
    job.progress(0.1, Message("Reading the outlines"))
    outlines = read_outlines(job.sources)
    job.progress(0.4, Message("Simplifying the outlines and finding neighbours"))
    active = load_atlas()
    atlas = build_atlas(outlines, active.towns if active else None)
    ufs = set(map(uf_of, outlines))
    missing = [
        place.label
        for place in known_municipalities()
        if place.parent in ufs and place.code not in atlas.towns
    ]
    findings = []
    if missing:
        message = Message(
            "These municipalities have no outline, so a map lists them only in its table: {names}.",
            names=shortened(missing),
        )
        findings.append(Finding(Severity.WARNING, message))
    report = {
        "municipalities": len(outlines),
        "kept": len(atlas.towns.codes) - len(outlines),
        "states": len(atlas.states.codes),
        "points": len(atlas.towns.points),
    }
    summary = f"Outlines of municipalities: {len(outlines):,}"
    if report["kept"]:
        summary += f"; kept from the previous set: {report['kept']:,}"
    return Prepared(lambda: store_atlas(job=job, atlas=atlas), findings, report, summary=summary)


def store_atlas(*, job: Job, atlas: Atlas) -> OutlineSet:
    dataset = create_dataset(OutlineSet, job)
    islands = {code: [each.nearest, each.kilometres] for code, each in atlas.islands.items()}
    _store_layer(dataset, "towns", atlas.towns, neighbours=atlas.neighbours, islands=islands)
    _store_layer(dataset, "states", atlas.states)
    _store_layer(dataset, "sketches", atlas.sketches)
    return dataset


def _store_layer(dataset: OutlineSet, name: str, layer: Layer, **relations: object) -> None:
    arrays = ("points", "rings", "polygons", "shapes", "centres")
    packed = {field: pack(getattr(layer, field)) for field in arrays}
    OutlineLayer.objects.create(
        dataset=dataset, name=name, codes=layer.codes, **packed, **relations
    )
