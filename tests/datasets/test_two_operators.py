"""Two operators load, edit, activate, schedule, delete and roll back in a seeded random order.

A model keeps a stack of what was public for each kind, and is held against the site at every step.
"""

import os
import random
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from itertools import count, groupby

import pytest
import time_machine
from django.utils import timezone

from projections.catalog import load_catalog
from projections.clocks.official import official_figures
from projections.datasets import activation
from projections.datasets.admin.base import url_of
from projections.datasets.loading import load
from projections.datasets.selectors import latest_action
from projections.datasets.setup import GROUPS
from projections.messages import Refusal
from projections.models import Action, Dataset, MunicipalFit, Parentage, Revision
from tests.support.municipal import RORAIMA, job_of
from tests.support.panel import client_of
from tests.support.revisions import job_for, plain_table, row_counts

pytestmark = pytest.mark.django_db

STEPS = 70
SEEDS = range(2 * int(os.environ.get("FUZZ_ROUNDS", "1")))
TOWNS = {"1400100": 470_000, "3550308": 11_900_000, "1600303": 487_000}
KINDS = ("revision", "municipalities")


def public():
    """What each kind has on the site: the active one's name, and all of its figures."""
    catalog = load_catalog()
    revision, ufs = catalog.active["BR"], catalog.municipalities.ufs
    tracks = {
        (code, method): track.coefficients.tobytes()
        for code, own in revision.tracks.items()
        for method, track in own.items()
    }
    towns = {uf: (each.names, each.knots, each.shares.tobytes()) for uf, each in ufs.items()}
    official = {
        (code, each.date, each.kind, each.population)
        for code in TOWNS
        for each in official_figures(catalog, catalog.places[code])
        if each.kind in ("census", "estimate")
    }
    loads = Revision.objects.get(slug=revision.slug).uploads.count()
    fit = MunicipalFit.objects.get(active=True).slug
    return {
        "revision": (revision.slug, revision.default_method, tracks, loads),
        "municipalities": (fit, towns, catalog.municipalities.parents, official),
    }


class Operators:
    def __init__(self, seed, clock):
        self.random, self.clock, self.numbers = random.Random(seed), clock, count(1)
        self.clients = [client_of(*GROUPS), client_of(*GROUPS)]
        self.pages = []  # previews that were drawn, and are pressed some time later
        self.stacks = {kind: [state] for kind, state in public().items()}
        self.done = Counter()
        load(job=job_for(plain_table(range(2015, 2050))), activate=True, accept=True)
        self.now = public()
        self.stacks["revision"].append(self.now["revision"])

    def step(self):
        acts = [self.load, self.press] * 4 + [self.open]
        acts += [self.edit, self.wait, self.delete, self.discard, self.roll_back, self.roll_back]
        act, seen, before = self.random.choice(acts), latest_action(), self.now
        with suppress(Refusal):
            act()
        self.now = public()
        verbs = Counter(Action.objects.filter(pk__gt=seen).values_list("verb", flat=True))
        self.done += verbs
        if act == self.roll_back:
            assert self.now == {kind: stack[-1] for kind, stack in self.stacks.items()}
        elif act in (self.press, self.wait):
            assert "accepted" in verbs or self.now[KINDS[1]][-1] >= before[KINDS[1]][-1]
            for kind in (each for each in KINDS if self.now[each] != before[each]):
                self.stacks[kind].append(self.now[kind])
        else:
            assert self.now == before, act.__name__

    def pick(self, datasets):
        if not (own := list(datasets.filter(kind__in=KINDS, country="BR").order_by("pk"))):
            raise Refusal("There is none.")
        return self.random.choice(own)

    def post(self, dataset, step, fields=None):
        self.random.choice(self.clients).post(url_of(dataset, step), fields)

    def load(self):
        number, choice = next(self.numbers), self.random.choice
        if self.random.random() < 0.5:
            code, year = choice(list(TOWNS)), choice([2024, 2025])
            files = [f"code,Estimativa {year}\n{code},{TOWNS[code] + number}\n"]
            files += [f"child,parent\n{RORAIMA[number % 9 + 1]},1400100\n"] * choice([0, 1])
            return load(job=job_of(*files, draft=True)).dataset
        name = choice([f"new-{number}", self.now["revision"][0]])  # or an addition
        table = plain_table(range(2015, 2050 + number), places=["SP", "RR"])
        return load(job=job_for(table, name=name, draft=True)).dataset

    def edit(self):
        draft = self.pick(Revision.objects.filter(state="draft", amends=None))
        fields = {"first_year": self.random.randint(2015, 2025), "last_year": 2045}
        self.post(draft, "refit", fields | {"default_method": "monthly"})

    def open(self):
        drafts = Dataset.objects.filter(state="draft")
        dataset = self.pick(
            self.random.choice([drafts, drafts, Dataset.objects.filter(active=False)])
        )
        shown = " ".join(activation.rehearse(dataset).keys)
        self.pages.append((dataset, {"seen": latest_action(), "shown": shown}))

    def press(self):
        if not self.pages:
            self.open()
        dataset, fields = self.pages.pop(self.random.randrange(len(self.pages)))
        if dataset.amends and dataset.amends.slug != self.now["revision"][0]:
            return  # the model follows the active revision alone
        fields |= {"understood": "on"} if self.random.random() < 0.7 else {}
        waiting = Dataset.objects.exclude(activate_at=None).exists()
        if not (waiting or dataset.amends) and self.random.random() < 0.3:
            fields |= {"later": "", "at": f"{timezone.localtime() + timedelta(hours=1):%FT%H:%M}"}
        changed = Action.objects.filter(pk__gt=fields["seen"], kind=dataset.kind, slug=dataset.slug)
        stale, seen = changed.exists(), latest_action()
        self.post(dataset, "activate", fields)
        logged = Action.objects.filter(pk__gt=seen)
        assert not (stale and logged.exists())
        assert "understood" in fields or not logged.filter(verb="accepted").exists()

    def wait(self):
        self.clock.shift(timedelta(hours=2))
        activation.activate_due()
        assert not Dataset.objects.exclude(activate_at=None).exists()

    def delete(self):
        dataset = self.pick(Dataset.objects.filter(active=False))
        activation.delete_dataset(dataset=dataset, actor="ana")
        left = (each for each in self.stacks[dataset.kind] if each[0] != dataset.slug)
        self.stacks[dataset.kind] = [each for each, _ in groupby(left)]

    def discard(self):
        def rows():
            return row_counts(but=["Action"]), list(Parentage.objects.values_list())

        before, draft = rows(), self.load()
        if draft.state == "draft":
            activation.rehearse(draft)
            self.post(draft, "delete")
            assert rows() == before

    def roll_back(self):
        kind = self.random.choice(KINDS)
        self.post(Dataset.objects.get(kind=kind, country="BR", active=True), "rollback")
        self.stacks[kind] = self.stacks[kind][:-1] or self.stacks[kind]


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_is_lost_and_a_rollback_restores_what_was_public(seed):
    with time_machine.travel("2026-10-01T12:00Z") as clock:
        operators = Operators(seed, clock)
        for _ in range(STEPS):
            operators.step()
    wanted = {"activated", "accepted", "scheduled", "rolled_back", "deleted"}
    assert operators.done.keys() >= (wanted | {"extended", "undone"} if seed < 2 else {"activated"})
