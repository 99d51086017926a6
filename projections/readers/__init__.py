"""Bytes to tables of figures, in four steps. No Django.

`files`: bytes become a grid of cells. Each different cell is parsed once.

`layout`: rows are sorted into titles, headers, figures and notes. Each column of labels and each
header row becomes an axis, so a layout and its transpose are the same table.

`labels`: one vocabulary reads every axis and title. `extraction` then gives each figure its
measure, place, date, sex, age, other labels and cell, in parallel arrays.

`checks`: a dimension that the command does not keep is a stated total, a sum of a complete set, or
a refusal. Each place is held against its nearest known figure.
"""
