"""IBGE's discontinued API, so that its clients need only change the host."""

from django.http import HttpRequest, HttpResponse

from popclock.api import schemas
from popclock.api.params import AtParam, MethodParam, PlaceParam, RevisionParam
from popclock.api.replies import cache_for, json_reply
from popclock.live import store
from popclock.routes import Cost, Router
from projections.clocks.events import events
from projections.clocks.instants import instant_or_now, to_datetime
from projections.messages import Uncovered
from projections.methods.clocks import Method

router = Router(tags=["IBGE's discontinued API"])


@router.get("projecoes/populacao", cost=Cost.QUICK, response=schemas.IbgeReply, summary="Brazil")
def ibge_brazil(
    request: HttpRequest,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    return _reply("BR", at, revision, method)


@router.get(
    "projecoes/populacao/{localidade}",
    cost=Cost.QUICK,
    response=schemas.IbgeReply,
    summary="A place",
)
def ibge_place(
    request: HttpRequest,
    localidade: PlaceParam,
    at: AtParam = None,
    revision: RevisionParam = None,
    method: MethodParam = None,
) -> HttpResponse:
    """IBGE sent constants for `nascimento` and `obito`. These are the modelled intervals."""
    return _reply(localidade, at, revision, method)


def _reply(place: str, at: str | None, revision: str | None, method: str | None) -> HttpResponse:
    clock, asked = store.catalog().clock(place, revision), Method.parse(method)
    basis = clock.basis
    reading = clock.read(instant_or_now(at, basis), asked)
    intervals: dict[str, int | None] = {"incrementoPopulacional": _millis(reading.per_second)}
    try:
        found = events(clock, reading.at, asked)
        intervals["nascimento"] = _millis(found.births.per_second)
        intervals["obito"] = _millis(found.deaths.per_second)
    except Uncovered:
        intervals |= {"nascimento": None, "obito": None}
    body = {
        "localidade": "0" if place == "0" else str(clock.place.ibge_code or clock.place.code),
        "horario": f"{to_datetime(reading.at, basis):%d/%m/%Y %H:%M:%S}",
        "projecao": {"populacao": reading.population, "periodoMedio": intervals},
    }
    return json_reply(body, cache_for([clock.place], revision, fixed=bool(at)))


def _millis(per_second: float) -> int:
    """Return whole milliseconds for each person. Near a peak they need more than 32 bits."""
    return round(1000 / per_second) if per_second else 0
