"""Reading the outlines of municipalities from GeoJSON, plain or in an archive."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from projections.geography import UF_BY_IBGE_CODE, fold
from projections.messages import Finding, Message, Refusal, Rejected, Severity
from projections.readers.files import limits
from projections.readers.files.encodings import decode_text
from projections.readers.files.limits import damaged
from projections.readers.files.opening import unpacked_starts
from projections.readers.labels.places import parse_municipality
from projections.readers.source import Source, check_file_size
from projections.tables import Floats

Polygon = list[Floats]
"""The outer ring and then the holes, each [point, (longitude, latitude)]."""

_HEAD = 4096  # bytes by which a file is recognised
_GEOGRAPHIC = re.compile(
    rb'"(FeatureCollection|Topology|(Multi)?Polygon)"|"features"\s*:\s*\[|"coordinates"\s*:\s*\['
)
_SHAPEFILE = b"\x00\x00\x27\x0a"
_CODE_PROPERTY = re.compile(r"\b(cod|cd|geoc|ibge|id\b)")
# Brazil with its ocean islands: (west, south) and (east, north), in degrees.
_CORNERS = np.array([[-75.0, -35.0], [-28.0, 6.5]])
_LAGOONS = {"4300001", "4300002"}  # IBGE's mesh has these two beside the municipalities
_MOST_ERRORS = 10


def is_outlines(source: Source) -> bool:
    """Tell from its first bytes whether a file holds shapes, in a format that is read or not."""
    try:
        return any(_holds_shapes(head.content) for head in unpacked_starts(source, _HEAD))
    except Refusal:
        return False


def read_outlines(sources: Iterable[Source]) -> dict[str, list[Polygon]]:
    """Return each municipality's polygons by its code. Raise `Rejected` for a faulty file.

    Where two files have the same municipality, the later one wins.
    """
    outlines: dict[str, list[Polygon]] = {}
    errors: list[Finding] = []
    for source in sources:
        try:
            for member in _shape_files(source):
                outlines |= _read_file(member, errors)
        except Refusal as refusal:
            errors.append(Finding(Severity.ERROR, refusal.message, source.name))
    if errors:
        raise Rejected(errors)
    if not outlines:
        raise Refusal("The files hold no outline of a municipality.")
    return outlines


def _holds_shapes(content: bytes) -> bool:
    head = content[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return content.startswith(_SHAPEFILE) or (head[:1] == b"{" and bool(_GEOGRAPHIC.search(head)))


def _shape_files(source: Source) -> Iterator[Source]:
    """Yield the file itself, or those in its archive that hold shapes."""
    found = False
    for member in unpacked_starts(source, limits.MAX_JSON_BYTES + 1):
        if _holds_shapes(member.content):
            found = True
            yield member
    if not found:
        raise Refusal("This is not GeoJSON. Send IBGE's mesh of municipalities in that format.")


def _read_file(source: Source, errors: list[Finding]) -> dict[str, list[Polygon]]:
    outlines: dict[str, list[Polygon]] = {}
    for number, feature in enumerate(_features(source), 1):
        code = ""
        try:
            code = _code_of(feature)
            if code not in _LAGOONS:
                outlines.setdefault(code, []).extend(_polygons_of(feature.get("geometry")))
        except Refusal as refusal:
            where = f"#{number} {code}".rstrip()
            message = Message("Feature {where}: {fault}", where=where, fault=refusal.message)
            errors.append(Finding(Severity.ERROR, message, source.name))
            if len(errors) >= _MOST_ERRORS:
                break
    return outlines


def _features(source: Source) -> list[Any]:
    if source.content.startswith(_SHAPEFILE):
        raise Refusal("This is a shapefile. Convert it to GeoJSON, or download that from IBGE.")
    check_file_size(len(source.content), limits.MAX_JSON_BYTES)
    try:
        document = json.loads(decode_text(source.content))
    except json.JSONDecodeError as error:
        raise Refusal(
            "The GeoJSON is damaged or cut short at line {line}, column {column}.",
            line=error.lineno,
            column=error.colno,
        ) from None
    except (RecursionError, ValueError):
        raise damaged() from None
    match document:
        case {"type": "Topology"}:
            raise Refusal(
                "This is TopoJSON. Ask IBGE's service for formato=application/vnd.geo+json."
            )
        case {"features": [_, *_] as features}:
            return list(features)
        case {"type": "Feature"}:
            return [document]
    raise Refusal("The GeoJSON has no features.")


def _code_of(feature: Any) -> str:
    """Return the municipal code in a property named like one, or else in the feature's id."""
    if not isinstance(feature, dict):
        raise Refusal("it is not an object with a geometry and properties.")
    properties = feature.get("properties")
    named = properties.items() if isinstance(properties, dict) else ()
    values = [value for name, value in named if _CODE_PROPERTY.search(fold(name))]
    texts = [str(value)[:20] for value in (*values, feature.get("id"))]
    for text in texts:
        if (mention := parse_municipality(text)).code and mention.uf:
            return mention.code
    if any(text in map(str, UF_BY_IBGE_CODE) for text in texts[:-1]):
        raise Refusal(
            "it has a state's code and no municipality's. Ask IBGE's service for "
            "intrarregiao=municipio."
        )
    raise Refusal("it has no municipality's code in a property such as codarea or CD_MUN.")


def _polygons_of(geometry: Any) -> list[Polygon]:
    match geometry:
        case {"type": "Polygon", "coordinates": rings}:
            return [_polygon(rings)]
        case {"type": "MultiPolygon", "coordinates": [_, *_] as polygons}:
            return [_polygon(rings) for rings in polygons]
        case {"type": "GeometryCollection", "geometries": [*parts]}:
            # A repair in a GIS leaves stray lines beside the polygons.
            areas = [
                part
                for part in parts
                if isinstance(part, dict) and part.get("type") in ("Polygon", "MultiPolygon")
            ]
            if areas:
                return [polygon for part in areas for polygon in _polygons_of(part)]
    raise Refusal("its geometry is not a polygon.")


def _polygon(rings: Any) -> Polygon:
    if not isinstance(rings, list) or not rings:
        raise Refusal("its geometry is not a polygon.")
    return [_ring(ring) for ring in rings]


def _ring(positions: Any) -> Floats:
    try:
        ring = np.array([position[:2] for position in positions], dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        ring = np.empty(0)
    if ring.shape[1:] != (2,) or len(ring) < 3 or not np.isfinite(ring).all():
        raise Refusal("a ring is not a list of three or more pairs of numbers.")
    outside = ((ring < _CORNERS[0]) | (ring > _CORNERS[1])).any(axis=1)
    if outside.any():
        raise Refusal(
            "the point {point} is outside Brazil. Points must be longitude and then latitude, in "
            "degrees.",
            point=str(ring[outside][0].tolist()),
        )
    return ring
