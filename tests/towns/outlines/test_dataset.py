"""Outlines are a dataset like any other: upload, preview, activation and rollback."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from popclock.live import store
from projections.datasets.activation import roll_back
from projections.messages import Refusal
from projections.models import OutlineSet, Upload
from projections.towns.outlines.selectors import load_atlas
from tests.support.municipal import RORAIMA, load_municipal, roraima
from tests.support.outlines import features, geojson, load_outlines
from tests.support.server import wait_until

pytestmark = [pytest.mark.django_db, pytest.mark.storage]


def test_an_upload_is_previewed_before_the_site_shows_it(committed, admin_client):
    admin_client.defaults["HTTP_ACCEPT_LANGUAGE"] = "en"
    form = {"files": SimpleUploadedFile("mesh.json", geojson()), "name": "mesh"}
    admin_client.post("/admin/projections/outlineset/add/", form)
    wait_until(lambda: not Upload.objects.get(kind="outlines").unfinished)
    address = f"/admin/projections/outlineset/{OutlineSet.objects.get().pk}"
    assert "Municipalities (15)" in admin_client.get(f"{address}/change/").text
    assert load_atlas() is None
    admin_client.post(f"{address}/activate/")
    store.refresh()
    assert admin_client.get("/RR/map.svg").status_code == 200
    assert "15 outlines" in admin_client.get("/admin/").text


def test_a_rollback_restores_the_earlier_outlines_and_then_none(client):
    first = load_outlines(geojson(features()[:3])).dataset
    second = load_outlines(geojson(features()[2:5]))
    assert (second.report["kept"], len(load_atlas().towns.codes)) == (2, 5)
    roll_back(dataset=second.dataset, actor="test")
    assert load_atlas().towns.codes == tuple(RORAIMA[:3])
    first.refresh_from_db()
    roll_back(dataset=first, actor="test")
    store.refresh()
    assert client.get("/RR/map.svg").status_code == 404


def test_a_municipality_with_no_outline_is_named_in_a_warning():
    load_municipal(roraima())
    (warning,) = load_outlines(geojson(features()[1:])).to_findings()
    assert "only in its table: Boa Vista (RR)" in warning.render()


def test_a_refused_file_stores_nothing():
    with pytest.raises(Refusal):
        load_outlines(geojson([*features(), {"type": "Feature"}]))
    assert not OutlineSet.objects.exists()
