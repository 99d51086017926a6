from projections.datasets.models import (
    Action,
    Activation,
    BundledPart,
    Dataset,
    Generation,
    Original,
    Place,
    SourceFile,
    Upload,
)
from projections.drivers.models import StoredDecomposition
from projections.fetching.models import FetchRun
from projections.revisions.models import Fit, Revision, Series, StoredTable
from projections.school_age.models import SchoolAgeSeries, SchoolAgeSet
from projections.towns.ages.models import StoredTownTable, TownTables
from projections.towns.areas.models import MetropolitanSet
from projections.towns.fit.models import CustomArea, MunicipalFit, MunicipalShares, Parentage
from projections.towns.outlines.models import OutlineLayer, OutlineSet

__all__ = [
    "Action",
    "Activation",
    "BundledPart",
    "CustomArea",
    "Dataset",
    "FetchRun",
    "Fit",
    "Generation",
    "MetropolitanSet",
    "MunicipalFit",
    "MunicipalShares",
    "Original",
    "OutlineLayer",
    "OutlineSet",
    "Parentage",
    "Place",
    "Revision",
    "SchoolAgeSeries",
    "SchoolAgeSet",
    "Series",
    "SourceFile",
    "StoredDecomposition",
    "StoredTable",
    "StoredTownTable",
    "TownTables",
    "Upload",
]
