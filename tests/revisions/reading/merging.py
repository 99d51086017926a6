"""Merging figures into a revision's stored ones."""

from projections.readers.report import Report
from projections.revisions.reading.result import merge_figures


def contradictions(stored, tables):
    merge_figures(stored, tables.figures, report := Report())
    return report.findings


def merged_figures(stored, new):
    return merge_figures(stored, new, Report())
