"""Large text goes through pandas, which must give the cells that the csv module gives."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st

from projections.readers.files import delimited
from projections.readers.files.limits import Allowance

PIECES = ["a", "é", " ", ",", "\n", "\r", "\r\n", "1", "007", "1.000", "NA", "#", "\\", "\x1a"]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "1" + "".join(pieces)))
@example("007,1.000\n08,True\r\r\n")
def test_both_parsers_give_the_same_cells(text):
    fast = np.take(*delimited._read_with_pandas(text, ",", Allowance()))
    slow = np.take(*delimited._read_with_csv(text, ",", Allowance()))
    assert fast.tolist() == slow.tolist()


def test_a_large_ragged_text_keeps_its_digits_and_its_rows():
    text = "title\n\n" + "007;1.000\r\n" * 500_000 + "a;b;c"
    values, codes = delimited.read_delimited(text, Allowance())
    cells = values[codes]
    assert cells.shape == (500_003, 3)
    assert cells[-2:].tolist() == [["007", "1.000", ""], ["a", "b", "c"]]
