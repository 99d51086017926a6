import numpy as np
import pytest

from projections.clocks.shares import Origin, default_years
from projections.messages import Refusal
from projections.readers.source import Source
from projections.towns.fit.editions import parse_years
from projections.towns.fit.fitting import Plan, fit_shares
from projections.towns.fit.reading import read_municipal
from tests.support.municipal import FIRST, LAST, RORAIMA, roraima

NEW = "1499004"


def fit(*texts, years=None, expected=None):
    sources = [Source(f"{index}.csv", text.encode()) for index, text in enumerate(texts)]
    return fit_shares(read_municipal(sources), Plan(lambda uf, year: expected, years))


def warnings(fitted):
    return "\n".join(finding.render() for finding in fitted.findings)


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        ([2000, 2010, 2021, 2022, 2024], (2010, 2024)),
        ([2010, 2022, 2027], (2010, 2027)),
        ([2010, 2022, 2032], (2022, 2032)),
        ([2000, 2009, 2011, 2014, 2025], (2011, 2025)),
        ([2001, 2009, 2011, 2021], (2011, 2021)),
        ([2022, 2024], (2022, 2024)),
        ([2024], (2024, 2024)),
    ],
)
def test_the_default_years(years, expected):
    assert default_years(years) == expected


@pytest.mark.parametrize("text", ["2010", "2010,2010", "a,b", "2000,2010,2024", ""])
def test_years_are_two(text):
    with pytest.raises(Refusal, match="two different years"):
        parse_years(text)


def test_a_year_that_the_files_lack_is_refused():
    with pytest.raises(Refusal, match=r"no municipal figures for 2000\. They have 2010, 2024"):
        fit(roraima(), years=(2000, 2024))


def test_a_child_takes_from_several_parents_by_its_shares():
    parents = f"child,parent,share\n{NEW},{RORAIMA[0]},3\n{NEW},{RORAIMA[1]},1\n"
    fitted = fit(roraima() + f"{NEW},Nova,,20000\n", parents)
    first = {code: counts[2010] for code, counts in fitted.populations().items()}
    # 200,000 × 15,000 / 415,000 = 7,229 and 40,000 × 5,000 / 25,000 = 8,000.
    assert [first[code] for code in (NEW, *RORAIMA[:3])] == pytest.approx(
        [15_229, 192_771, 32_000, 16_000]
    )
    assert fitted.ufs[0].origins == {NEW: Origin.PARENTS}


def test_two_children_of_one_year_divide_their_parent_fairly():
    parents = f"child,parent\n{NEW},{RORAIMA[1]}\n1499103,{RORAIMA[1]}\n"
    counts = fit(roraima() + f"{NEW},Nova,,10000\n1499103,Outra,,10000\n", parents).populations()
    assert [counts[code][2010] for code in (NEW, "1499103", RORAIMA[1])] == pytest.approx(
        [10_000, 10_000, 20_000]
    )


def test_a_child_with_no_parent_keeps_its_share_and_is_named_in_a_warning():
    fitted = fit(roraima() + f"{NEW},Nova,...,157000\n")
    (shares,) = fitted.ufs
    assert shares.shares[shares.codes.index(NEW)] == pytest.approx([0.2, 0.2])
    assert shares.shares.sum(axis=0) == pytest.approx([1, 1])
    assert "no parent" in warnings(fitted)
    assert f"Nova ({NEW})" in warnings(fitted)


@pytest.mark.parametrize("order", [1, -1])
def test_newer_borders_stand_whatever_the_order_of_the_files(order):
    restated = [190_000, 50_000, *FIRST[2:]]
    newer = [390_000, *LAST[1:]]
    texts = [
        roraima(),
        roraima(years=["Censo 2010 (limites de 2022)"], columns=[restated]),
        roraima(years=[2024], columns=[newer]) + f"{NEW},Nova,10000\n",
    ]
    shares = fit(*texts[::order]).ufs[0].shares
    assert shares[0] == pytest.approx([190 / 448 * (1 - 10 / 628), 390 / 628])


def test_files_of_equal_standing_that_disagree_are_refused_only_in_a_year_that_is_used():
    other = [400_001, *LAST[1:]]
    with pytest.raises(
        Refusal, match=r"Boa Vista \(1400100\) has 400000 people in 2024 here, and 400001 in 1"
    ):
        fit(roraima(), roraima(years=[2024], columns=[other]))
    unused = (roraima(years=[2020], columns=[each]) for each in (LAST, other))
    assert fit(roraima(), *unused).years == (2010, 2024)


@pytest.mark.parametrize("order", [1, -1])
def test_files_that_differ_only_by_a_moved_border_load_together(order):
    moved = roraima(years=[2024], columns=[[399_000, 21_000, *LAST[2:]]])
    sources = [Source("dou.csv", roraima().encode()), Source("POP_2.csv", moved.encode())]
    fitted = fit_shares(read_municipal(sources[::order]), Plan(lambda uf, year: None))
    assert fitted.populations()["1400100"] == pytest.approx({2010: 200_000, 2024: 399_000})
    assert "and POP_2.csv was used" in warnings(fitted)


def test_a_census_is_taken_as_counted_unless_the_last_year_is_much_later():
    restated = roraima(
        years=["Censo 2010 (limites de 2022)"], columns=[[190_000, 50_000, *FIRST[2:]]]
    )
    counted = roraima(years=[2000, 2010, 2011, 2024], columns=[FIRST, FIRST, FIRST, LAST])

    def boa_vista(*years):
        return fit(restated, counted, years=years).populations()["1400100"][2010]

    assert [boa_vista(2000, 2010), boa_vista(2010, 2011), boa_vista(2010, 2024)] == pytest.approx(
        [200_000, 200_000, 190_000]
    )


def test_years_that_give_poor_trends_are_fitted_with_advice():
    assert "A fit on 2010 and 2024 is much steadier" in warnings(fit(roraima(years=(2022, 2024))))
    alone = fit(roraima(years=[2025], columns=[LAST]))
    assert "together with the census of 2010" in warnings(alone)
    assert alone.ufs[0].fit((1, 1)).a[0] == pytest.approx(400 / 628)


def test_parents_alone_are_refused():
    with pytest.raises(Refusal, match="together with the populations"):
        fit(f"child,parent\n{NEW},{RORAIMA[0]}\n")


def test_some_municipalities_are_not_given_their_whole_uf():
    table = "code,2010,2024\n1400100,200,400\n"
    alone, with_uf = fit(table, expected=1000), fit(table + "RR,800,1250\n", expected=1000)
    np.testing.assert_allclose(alone.ufs[0].shares, [[0.2, 0.4]])
    assert "were not scaled" in warnings(alone)
    np.testing.assert_allclose(with_uf.ufs[0].shares, [[0.25, 0.32]])
    assert "were not scaled" not in warnings(with_uf)


def test_a_nameless_code_with_a_wrong_check_digit_is_unknown():
    fitted = fit(roraima() + "1499000,,5000,5000\n")
    assert (fitted.unknown, fitted.ufs[0].totals) == (["1499000"], (448_000, 628_000))


def test_counts_of_something_else_are_refused():
    with pytest.raises(Refusal, match="cannot be the same population"):
        fit(roraima(), expected=6_000_000)
