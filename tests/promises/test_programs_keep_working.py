import copy
import json
from importlib.util import find_spec

import pytest
from websockets.sync.client import connect

from tests.promises import surface

RECORDED_API = json.loads(surface.OPENAPI.read_text())


def api_breaks(schema):
    return surface.broken(surface.api_promises(RECORDED_API), surface.api_promises(schema))


def test_the_api_keeps_its_promises():
    current = surface.openapi()
    assert api_breaks(current) == []
    unrecorded = set(surface.api_promises(current)) - set(surface.api_promises(RECORDED_API))
    assert not unrecorded, "run `make snapshot`"


@pytest.mark.parametrize("name", surface.LISTS)
def test_the_rest_keeps_its_promises(name):
    current = set(surface.LISTS[name]())
    assert surface.broken(surface.recorded(name), current) == []
    assert current <= set(surface.recorded(name)), "run `make snapshot`"


def test_the_socket_frames_keep_their_shape(server):
    frames = json.loads((surface.SNAPSHOTS / "frames.json").read_text())
    heard = {}
    with connect(f"{server.socket_url}?places=SP&mode=second", proxy=None) as socket:
        socket.recv(20)
        for frame in ({"type": "subscribe", "places": ["BR"]}, {"type": "ping", "t": 7}, {}):
            socket.send(json.dumps(frame))
        while len(heard) < len(frames):
            frame = json.loads(socket.recv(20))
            if frame["type"] != "tick" or "snapshot" in heard:
                heard[frame["type"]] = frame
    for frame in frames:
        kind = frame["type"]
        assert surface.broken(surface.shape(kind, frame), surface.shape(kind, heard[kind])) == []


def test_a_break_is_told_from_an_addition():
    schema = copy.deepcopy(RECORDED_API)
    fields = schema["components"]["schemas"]["Reading"]["properties"]
    parameters = schema["paths"]["/api/v1/population/{place}"]["get"]["parameters"]
    fields["new"] = {"type": "string"}
    parameters.append({"name": "new", "schema": {"type": "string"}})
    assert api_breaks(schema) == []
    parameters[-1]["required"] = True
    fields["population"] = {"anyOf": [{"type": "integer"}, {"type": "null"}]}
    del fields["per_second"]
    breaks = "\n".join(api_breaks(schema))
    assert all(part in breaks for part in ("needs ['place']", "$.population:", "$.per_second"))
    assert surface.broken(["f takes a"], ["f takes a b? *c?"]) == []
    assert surface.broken(["f takes a"], ["f takes a b"]) == ["f takes a"]


def test_the_modules_that_the_manual_names_keep_their_paths():
    methods = (
        "cubic fitting clocks segments months rates turning aibi aibi_tracks imputation school_age"
    )
    names = [f"projections.methods.{name}" for name in methods.split()]
    names += ["projections.geography", "projections.tables", "popclock.asgi", "popclock.celery"]
    assert [name for name in names if not find_spec(name)] == []
