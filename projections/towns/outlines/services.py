"""Loading outlines."""

from projections.datasets.columns import pack
from projections.datasets.kinds import Job, Prepared
from projections.datasets.loading import check_name_is_free, create_dataset
from projections.messages import Finding, Message, Severity, shortened
from projections.municipal_codes import uf_of
from projections.towns.fit.selectors import known_municipalities
from projections.towns.outlines.atlas import Atlas, Layer
from projections.towns.outlines.geojson import read_outlines
from projections.towns.outlines.geometry import build_atlas
from projections.towns.outlines.models import OutlineLayer, OutlineSet
from projections.towns.outlines.selectors import load_atlas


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
