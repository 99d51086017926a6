import math

import numpy as np
import pytest
import shapely

from projections.messages import Refusal
from projections.readers.source import Source
from projections.towns.outlines.geojson import read_outlines
from projections.towns.outlines.layout import project
from projections.towns.outlines.services import build_atlas
from tests.support.municipal import RORAIMA
from tests.support.outlines import ISLAND, feature, features, geojson, square


def atlas_of(listed=None, earlier=None):
    return build_atlas(read_outlines([Source("mesh", geojson(listed))]), earlier)


def test_the_projection_gives_snyders_worked_example():
    # Map Projections: A Working Manual (1987): a sphere of radius 3, centred on 40° N 100° W.
    x, y = project(np.array([[100.0, -20.0]]), np.array([-100.0, 40.0]))[0] * 3 / 6371.007
    assert (x, y) == pytest.approx((-4.2339303, 4.0257775), abs=1e-6)


@pytest.mark.parametrize(("west", "south"), [(-54, -15), (-74, -8), (-54, -34), (-36, 4)])
def test_a_degree_square_keeps_its_area_anywhere_on_brazils_map(west, south):
    cell = shapely.box(west, south, west + 1, south + 1).segmentize(0.01)
    flat = shapely.Polygon(project(shapely.get_coordinates(cell), np.array([-54.0, -14.0])))
    zone = math.sin(math.radians(south + 1)) - math.sin(math.radians(south))
    assert flat.area == pytest.approx(6371.007**2 * math.radians(1) * zone, rel=1e-6)


def test_neighbours_islands_and_the_state_follow_from_the_squares():
    atlas = atlas_of()
    assert set(atlas.around(RORAIMA[0])) == {RORAIMA[1], RORAIMA[7], RORAIMA[8]}
    island = atlas.islands[ISLAND]
    assert (list(atlas.islands), island.nearest[0], island.remote) == ([ISLAND], RORAIMA[6], True)
    assert island.kilometres == pytest.approx(3 * 111.19, rel=1e-3)  # 3° on the equator
    assert atlas.states.codes == ("RR",)
    assert atlas.states.bounds.tolist() == [[-62, 0, -58.5, 1]]


def test_part_of_a_state_has_no_border_and_no_islands():
    atlas = atlas_of([features()[0], features()[5]])
    assert (atlas.states.codes, atlas.islands) == ((), {})


def test_earlier_outlines_stay_where_a_file_has_none():
    atlas = atlas_of([feature(ISLAND, square(-58.5, 0))], atlas_of().towns)
    assert len(atlas.towns.codes) == 15
    assert set(atlas.around(ISLAND)) == {RORAIMA[6], RORAIMA[13]}


def test_a_fine_mesh_is_simplified_and_its_shared_border_stays_shared():
    along = np.linspace(0, 1, 20_000)
    border = np.column_stack([-61 + 0.05 * np.sin(40 * along), along]).tolist()
    west = feature(RORAIMA[0], [*border, [-62, 1], [-62, 0]])
    east = feature(RORAIMA[1], [*border, [-60, 1], [-60, 0]])
    towns = atlas_of([west, east]).towns
    one, other = (shapely.Polygon(towns.points_of([code])) for code in towns.codes)
    assert len(towns.points) < 12_000
    assert one.intersection(other).area == 0
    assert one.area + other.area == pytest.approx(2)


def test_a_crossed_ring_is_repaired_and_a_flat_one_refused():
    bow = [[-61, 0], [-60, 1], [-60, 0], [-61, 1]]
    assert len(atlas_of([feature(RORAIMA[0], bow)]).towns.rings) - 1 == 2
    with pytest.raises(Refusal, match="1400100 encloses no area"):
        atlas_of([feature(RORAIMA[0], [[-61, 0], [-60, 0], [-59, 0]])])
