"""Reading a first-format fit's published figures back from the files that were kept with it."""

import logging
from dataclasses import replace

from projections.clocks.shares import UfShares
from projections.datasets.originals import originals_of
from projections.datasets.selectors import uploads_of
from projections.messages import Refusal
from projections.towns.fit.columns import Column, add_columns, as_array, stored_columns
from projections.towns.fit.merging import merge_editions
from projections.towns.fit.models import MunicipalFit
from projections.towns.fit.reading import read_municipal
from projections.towns.fit.selectors import load_municipalities, stored_names
from projections.towns.fit.services import store_figures

logger = logging.getLogger(__name__)


def recover_figures(fit: MunicipalFit) -> None:
    """Store every figure of the fit's files. Its clocks stay as they are.

    The first format kept two years, so its pages would lack a census that was loaded beside them.
    """
    roles = [files for upload in uploads_of(fit) for files in originals_of(upload).values()]
    try:
        counts = read_municipal([file for files in roles for file in files], known=stored_names())
    except Refusal as refusal:
        logger.warning("The files of %s were not read again: %s", fit.slug, refusal)
        return
    columns, _ = merge_editions(counts.editions, counts.names)
    for uf, shares in load_municipalities(fit).ufs.items():
        if uf in columns:
            store_figures(fit=fit, shares=_with_columns(shares, columns[uf]))


def _with_columns(shares: UfShares, new: list[Column]) -> UfShares:
    columns = add_columns(shares.uf, stored_columns(shares), new)
    published = tuple(column.heading for column in columns)
    return replace(shares, published=published, figures=as_array(columns, shares.codes))
