"""Gives each stored municipal figure a publisher and a kind that is not guessed from its year.

A fit of the first format, which stored only shares, gets the figures that they were made from.
"""

import re
from typing import Any

import numpy as np
from django.db import migrations, models

_BUNDLED = ("IBGE, Censo Demográfico 2010", "IBGE, Estimativas da População 2024")
_CENSUSES = (1872, 1890, 1900, 1920, 1940, 1950, 1960, 1970, 1980, 1991, 2000, 2010, 2022)
_IBGES = re.compile(
    r"(?i)\bIBGE\b|^censo demogr|^tabela \d+ - popula|^popula..o residente( estimada)?$"
    r"|^estimativas da popula..o residente .* data de refer"
)
_CENSUS = re.compile(r"(?i)\bcens[ou]|^(tabela (200|202|4709|4714|9514) -|popula..o residente$)")


def _identified(heading: dict[str, Any]) -> dict[str, Any]:
    """Return a heading with the kind and the publisher that its table's title gives."""
    title, year, kind = heading["source"], heading["year"], "other"
    if re.search(r"(?i)proje", title):
        kind = "projection"
    elif re.search(r"(?i)estima", title):
        kind = "estimate"
    elif _CENSUS.search(title) and not re.search(r"(?i)pr[eé]via|prelimin", title):
        kind = "census" if year in _CENSUSES or year > _CENSUSES[-1] + 4 else "other"
    modelled = not heading.pop("official")
    publisher = "IBGE" if _IBGES.search(title) and not modelled else ""
    return heading | {"kind": kind, "publisher": publisher, "modelled": modelled}


def _figures_behind(row: Any, shares: Any) -> tuple[list[dict[str, Any]], Any]:
    """Return the headings and columns of a row that has none.

    A share times its total is the published count, unless it was imputed, ceded to a new
    municipality, scaled or bundled. Those are kept as modelled, for later fits alone.
    """
    origins = np.array([row.origins.get(code, "") for code in row.codes])
    children = {code for code, origin in row.origins.items() if origin == "parents"}
    changed = children | {parent for child, parent, _ in row.parents if child in children}
    is_whole = shares[:, -1].sum() > 1 - 1e-9
    headings, columns = [], []
    for (year, total), own in zip(row.knots, shares.T, strict=True):
        people, is_base = own * total, year != row.knots[-1][0]
        source = row.sources[0 if is_base else -1] if row.sources else ""
        known = (origins != "later_share") | (not is_base)
        exact = known & (np.abs(people - people.round()) < 1e-6) & (source not in _BUNDLED)
        if is_base:
            exact &= ~np.isin(row.codes, list(changed))
        restated = is_base and year == 2010 and "compatibilizada" in source.lower()
        heading = {"year": year, "source": source, "file": "", "restated": restated}
        if exact.any():
            headings.append(heading | {"total": total if is_whole else None, "official": True})
            columns.append(np.where(exact, people.round(), np.nan))
        if (known & ~exact).any() or not is_whole:
            headings.append(heading | {"total": total, "official": False})
            columns.append(np.where(known & ~exact, people, np.nan))
    return headings, np.column_stack(columns)


def convert_row(row: Any, parents: list[Any], years: list[int] | None) -> None:
    """Bring one UF of a fit up to date. `years` are those that its operator chose, if any."""
    two = {row.first_year: row.first_total, row.last_year: row.last_total}
    row.knots = row.knots or list(two.items())
    shares = np.frombuffer(bytes(row.shares), "<f8").reshape(len(row.codes), -1)
    shares = shares[:, -len(row.knots) :]
    row.shares = shares.tobytes()
    row.parents = [each for each in parents if each[0][:2] == row.codes[0][:2]]
    row.plain = row.plain or row.raw
    row.fixed_knots = row.plain or years == [year for year, _ in row.knots]
    if not row.published:
        row.published, figures = _figures_behind(row, shares)
        row.figures = figures.astype("<f8").tobytes()
    restating = [(each["file"], each["year"]) for each in row.published if each["restated"]]
    for each in row.published:
        each["quoted"] = (each["file"], each["year"]) in restating and not each["restated"]
    row.published = list(map(_identified, row.published))


def convert(apps: Any, schema_editor: Any) -> None:
    def rows(model: str) -> Any:
        return apps.get_model("projections", model).objects.using(schema_editor.connection.alias)

    parents = list(rows("Parentage").values_list("child", "parent", "share"))
    uploads = rows("Upload").filter(kind="municipalities").values_list("dataset", "options")
    chosen = {fit: options.get("years") for fit, options in uploads}
    for key in list(rows("MunicipalShares").values_list("pk", flat=True)):
        row = rows("MunicipalShares").get(pk=key)
        convert_row(row, parents, chosen.get(row.fit_id))
        row.save()
    if schema_editor.connection.vendor == "postgresql":
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")  # or the table cannot be altered


class Migration(migrations.Migration):
    dependencies = [("projections", "0003_revision_scopes")]

    operations = [
        migrations.AddField(
            "municipalfit", "parents", models.JSONField(default=list, editable=False)
        ),
        migrations.AddField("municipalfit", "pending", models.JSONField(editable=False, null=True)),
        migrations.AddField("municipalshares", "fixed_knots", models.BooleanField(default=False)),
        migrations.AddField("municipalshares", "parents", models.JSONField(default=list)),
        migrations.RunPython(convert),
        migrations.RenameField("municipalshares", "first_year", "base"),
        migrations.RemoveField("municipalshares", "last_year"),
        migrations.RemoveField("municipalshares", "first_total"),
        migrations.RemoveField("municipalshares", "last_total"),
    ]
