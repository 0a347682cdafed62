"""The terms of a polynomial in several variables, in units that keep a fit well conditioned."""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from halfwidth.stats.samples import Floats


@dataclass(frozen=True, eq=False)
class Basis:
    """Every product of variables up to `degree`, with each variable coded from -1 to 1."""

    variables: tuple[str, ...]
    degree: int
    low: Floats
    high: Floats

    @property
    def powers(self) -> list[tuple[int, ...]]:
        """For each term, the power of each variable."""
        places = range(len(self.variables))
        products = (combinations_with_replacement(places, d) for d in range(self.degree + 1))
        return [tuple(map(term.count, places)) for terms in products for term in terms]

    @property
    def names(self) -> list[str]:
        """The terms as "intercept", "x", "x^2", "x*y" and so on."""
        factors = (zip(self.variables, term, strict=True) for term in self.powers)
        words = ([f"{x}" if p == 1 else f"{x}^{p}" for x, p in each if p] for each in factors)
        return ["*".join(each) or "intercept" for each in words]

    def coded(self, points: Floats) -> Floats:
        """Points with each variable's range mapped to -1 to 1."""
        return (2 * points - self.low - self.high) / (self.high - self.low)

    def matrix(self, points: Floats) -> Floats:
        """A row for each point and a column for each term."""
        terms: Floats = (self.coded(points)[:, None, :] ** np.array(self.powers)).prod(axis=2)
        return terms

    def to_own_units(self) -> Floats:
        """The matrix that turns coefficients of coded terms into those of the plain variables."""
        scale = 2 / (self.high - self.low)
        shift = -(self.high + self.low) / (self.high - self.low)

        def entry(own: tuple[int, ...], coded: tuple[int, ...]) -> float:
            parts = zip(own, coded, scale, shift, strict=True)  # the binomial theorem, by variable
            return math.prod(math.comb(n, k) * a**k * b ** max(n - k, 0) for k, n, a, b in parts)

        powers = self.powers
        return np.array([[entry(own, coded) for coded in powers] for own in powers])
