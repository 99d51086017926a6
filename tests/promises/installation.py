"""An installation with a row of every kind, from invented figures and with no bundled data."""

import json
from dataclasses import replace
from datetime import UTC, datetime

from django.contrib.auth.models import Group, User

from projections.clocks.shares import Area
from projections.datasets.activation import schedule
from projections.datasets.kinds import Job
from projections.datasets.loading import load, start_upload
from projections.datasets.setup import prepare
from projections.fetching.results import Mode
from projections.models import Action, CustomArea, Dataset, FetchRun, Parentage
from projections.readers.source import Source
from projections.revisions.services import RevisionSpec, create_revision
from projections.towns.areas.custom import save_area
from tests.support import cohorts, municipal, outlines, registry, town_ages

OPERATOR = "operator", "a long test phrase"
STEPS = 5
REGION = {
    "id": "00101",
    "nome": "Região Metropolitana das Vilas",
    "UF": {"id": 14, "sigla": "RR", "nome": "Roraima"},
    "sub-regioes-metropolitanas": [],
    "municipios": [{"id": int(code), "nome": code} for code in municipal.RORAIMA[2:5]],
}


def roraima(years, gain=12_000):
    rows = "".join(f"RR,{year},{448_000 + gain * (year - 2018)}\n" for year in years)
    return f"place,year,population\n{rows}"


def job(kind, name, *, draft=False, options=None, **texts):
    files = {role: [Source(f"{role}.csv", text.encode())] for role, text in texts.items()}
    return Job(kind=kind, name=name, files=files, actor="ana", draft=draft, options=options or {})


def put_live(job):
    load(job=job, activate=True, accept=True)


def invent():
    prepare()
    for bundled in (Dataset, CustomArea, Parentage, Action):
        bundled.objects.all().delete()
    User.objects.create_user(OPERATOR[0], password=OPERATOR[1], is_staff=True).groups.set(
        Group.objects.all()
    )
    put_live(job("revision", "first", files=roraima(range(2020, 2025), 11_000)))
    load(job=job("revision", "first", files=roraima(range(2019, 2025), 11_000)))  # one more year
    put_live(job("revision", "second", files=roraima(range(2018, 2025))))
    draft = load(job=job("revision", "draft", draft=True, files=roraima(range(2020, 2025))))
    schedule(dataset=draft.dataset, at=datetime(2999, 1, 1, tzinfo=UTC), actor="ana", accept=True)
    start_upload(job=job("revision", "failed", files="place,year,population\nRR,2020,many\n"))
    towns = municipal.roraima(years=(2018, 2024))
    put_live(job("municipalities", "towns", options={"any_size": True}, files=towns))
    Parentage.objects.create(child=municipal.RORAIMA[2], parent=municipal.RORAIMA[1])
    save_area(area=Area("pair", "Duas vilas", municipal.RORAIMA[2:4]), actor="ana", new=True)
    put_live(job("town-ages", "ages", files=town_ages.ages_csv()))
    put_live(job("outlines", "mesh", files=outlines.geojson().decode()))
    put_live(job("metropolitan", "regions", files=json.dumps([REGION])))
    FetchRun.objects.create(actor="ana", mode=Mode.LIVE, state=FetchRun.State.DONE)
    registered = {"births": registry.plain_births("RR"), "deaths": registry.plain_deaths("RR")}
    put_live(job("school-age", "registry", **registered))
    figures = {"RR": cohorts.tables_of(_first_years(cohorts.history(migrants=10.0)))}
    create_revision(spec=RevisionSpec("cohorts", official=False), figures=figures, actor="ana")


def _first_years(history):
    steps = {name: getattr(history, name)[:STEPS] for name in ("death_rates", "fertility")}
    return replace(
        history,
        population=history.population[: STEPS + 1],
        net_migration=history.net_migration[:STEPS],
        **steps,
    )
