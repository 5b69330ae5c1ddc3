"""Monte Carlo sampling of futures from a superstructure's `uncertainty`."""

import copy
import json
import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate
from random import Random
from statistics import NormalDist, fmean
from typing import Any

from shalewater.document.core import tree
from shalewater.document.core.format import FlatDocument
from shalewater.document.core.uncertainty import Uncertain
from shalewater.errors import InputError, Problem
from shalewater.network.superstructure import Superstructure, network_of

_NORMAL = NormalDist()


class FutureSampler:
    def __init__(self, field: Superstructure, seed: int) -> None:
        flat = network_of(field).flat
        self.seed, self.periods = seed, len(field.setting.periods)
        self.inputs = flat.document.uncertainty
        self.targets = {name: each.targets(flat.root) for name, each in self.inputs.items()}
        if not self.inputs:
            example = "{gas: {path: gas_price, distribution: lognormal, sd: 0.2}}"
            cause = f"nothing is uncertain; add a section such as uncertainty: {example}"
            raise InputError(Problem(cause, place=flat.root.place))
        problems = [
            Problem(each.no_target_message, path, tree.locate(flat.root, path))
            for name, each in self.inputs.items()
            for path in [("uncertainty", name, "path")]
            if not self.targets[name]
        ]
        if problems:
            raise InputError(*problems)

    def draw(self, number: int, document: FlatDocument) -> tuple[FlatDocument, list[float]]:
        """Return a future's document, and the mean factor on each uncertain input."""
        future, means = copy.deepcopy(document), []
        for name, uncertain in self.inputs.items():
            used = []
            for path in self.targets[name]:
                holder: Any = future
                for key in path[:-1]:
                    holder = holder[key]
                # With a random stream for each input, no future changes when others are added.
                stream = json.dumps([self.seed, number, name, uncertain.draw == "each" and path])
                factors, value = _factors(uncertain, Random(stream)), holder[path[-1]]
                if uncertain.persistence < 1 and not isinstance(value, list):
                    value = [value] * self.periods
                pairs = list(zip(tree.as_list(value), factors, strict=False))
                scaled = [float(f"{amount * factor:.12g}") for amount, factor in pairs]
                holder[path[-1]] = scaled if isinstance(value, list) else scaled[0]
                used += [factor for _, factor in pairs]
            means.append(fmean(used or [1.0]))
        return future, means


def _factors(uncertain: Uncertain, rng: Random) -> Iterator[float]:
    """Yield factors of the given distribution, correlated by an AR(1) Gaussian copula."""

    def shock() -> float:  # of `Random`, only `random` is the same in every Python
        return _NORMAL.inv_cdf(rng.random() or 0.5)

    score, correlation = shock(), uncertain.persistence
    while True:
        yield _quantile(uncertain, score)
        score = correlation * score + math.sqrt(1 - correlation**2) * shock()


def _quantile(uncertain: Uncertain, score: float) -> float:
    """Return the factor at the same percentile as the standard normal `score`."""
    mean, sd = uncertain.mean or 1.0, uncertain.sd or 0.0
    low, high, share = uncertain.low or 0.0, uncertain.high or 0.0, _NORMAL.cdf(score)
    match uncertain.distribution:
        case "normal":
            return max(mean + sd * score, 0.0)
        case "lognormal":
            variance = math.log1p((sd / mean) ** 2)
            return mean * math.exp(math.sqrt(variance) * score - variance / 2)
        case "uniform":
            return low + share * (high - low)
        case "triangular":
            mode, width = uncertain.likeliest, high - low
            if share * width < mode - low:
                return low + math.sqrt(share * width * (mode - low))
            return high - math.sqrt((1 - share) * width * (high - mode))
        case _:
            edges = list(accumulate(uncertain.weights or [1.0] * len(uncertain.values)))
            return uncertain.values[bisect_left(edges, share * edges[-1])]
