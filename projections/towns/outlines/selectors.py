"""Reading stored outlines."""

from sys import intern

from projections.towns.fit.selectors import live_parents
from projections.towns.outlines.atlas import Atlas, Island
from projections.towns.outlines.models import OutlineLayer, OutlineSet


def load_atlas(dataset: OutlineSet | None = None) -> Atlas | None:
    """Return a set's atlas, by default the active one's, or None where there is none."""
    chosen = {"dataset": dataset} if dataset else {"dataset__active": True}
    rows = {row.name: row for row in OutlineLayer.objects.filter(**chosen)}
    if not rows:
        return None
    row = rows["towns"]
    towns = row.to_layer()
    parents: dict[str, list[str]] = {}
    for each in live_parents():
        if each.child not in towns and each.parent in towns:
            parents.setdefault(each.child, []).append(each.parent)
    return Atlas(
        towns=towns,
        states=rows["states"].to_layer(),
        sketches=rows["sketches"].to_layer(),
        neighbours={code: tuple(map(intern, around)) for code, around in row.neighbours.items()},
        islands={code: Island(tuple(near), far) for code, (near, far) in row.islands.items()},
        parents=parents,
    )


def outlined_codes(dataset: OutlineSet) -> list[str]:
    """Return the municipalities that have an outline in a set."""
    codes: list[str] = dataset.layers.values_list("codes", flat=True).get(name="towns")
    return codes
