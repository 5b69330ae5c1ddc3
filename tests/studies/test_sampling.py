"""Futures are drawn from the distributions that the file declares."""

from statistics import fmean, stdev

import numpy as np
import pytest
from support import plant_or_well

import shalewater
from shalewater.studies.sampling.futures import FutureSampler


def drawn(count, **uncertain):
    uncertainty = {"it": {"path": "nodes.*.cost", **uncertain}}
    document = plant_or_well() | {"horizon": {"periods": 2}, "uncertainty": uncertainty}
    futures = FutureSampler(field := shalewater.load(document), seed=3)
    return [futures.draw(number, field.to_dict())[0]["nodes"] for number in range(count)]


@pytest.mark.parametrize(
    ("uncertain", "mean", "sd"),
    [
        ({"distribution": "normal", "sd": 0.2}, 1, 0.2),
        ({"distribution": "lognormal", "mean": 2, "sd": 0.5}, 2, 0.5),
        ({"distribution": "uniform", "low": 0.4, "high": 1}, 0.7, 0.6 / 12**0.5),
        ({"distribution": "triangular", "low": 0, "high": 3}, 4 / 3, (7 / 18) ** 0.5),
        ({"distribution": "discrete", "values": [0, 1], "weights": [1, 4]}, 0.8, 0.4),
    ],
)
def test_factors_have_the_distribution_asked_for(uncertain, mean, sd):
    factors = [nodes["well"]["cost"] / 10 for nodes in drawn(1500, **uncertain)]
    assert (fmean(factors), stdev(factors)) == pytest.approx((mean, sd), rel=0.06)


def test_factors_are_shared_or_correlated_as_asked():
    def correlation(pairs):
        return np.corrcoef(np.array(pairs).T)[0, 1]

    normal = {"distribution": "normal", "sd": 0.1}
    for draw, expected in (("once", 1), ("each", 0)):
        costs = [(n["well"]["cost"], n["plant"]["cost"]) for n in drawn(800, draw=draw, **normal)]
        assert correlation(costs) == pytest.approx(expected, abs=0.08)
    series = [nodes["well"]["cost"] for nodes in drawn(800, persistence=0.6, **normal)]
    assert correlation(series) == pytest.approx(0.6, abs=0.08)


@pytest.mark.parametrize(
    ("uncertain", "told"),
    [
        ({"distribution": "normal"}, "needs `sd`"),
        ({"distribution": "uniform", "low": 1, "high": 2, "sd": 1}, "it.sd: is no part of"),
        ({"distribution": "triangular", "low": 1.2, "high": 2}, "the mode, 1, must be"),
        ({"distribution": "normal", "sd": 1, "path": "nodes.pad.volme"}, "leads to no number"),
    ],
)
def test_a_faulty_distribution_is_named(uncertain, told):
    with pytest.raises(shalewater.InputError, match=told):
        drawn(1, **uncertain)
