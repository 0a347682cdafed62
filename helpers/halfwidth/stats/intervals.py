"""Confidence intervals for one mean and for the difference of two."""

import math
from typing import Any

import numpy as np

from halfwidth.arguments import choice
from halfwidth.stats.results import Difference, Interval
from halfwidth.stats.samples import Sample, Summary, summarize_differences

_UNNAMED = Difference.names


def mean_interval(x: Sample, confidence: float = 0.95, method: str = "t") -> Interval:
    """Interval for the mean of independent observations: mean ± t × sd / √n.

    Parameters
    ----------
    x : list, array, Series or Summary
        One number per replication.
    confidence : float
        The share of such intervals that should contain the true mean.
    method : {"t", "z"}
        "z" uses the normal quantile, which is too small unless the sample is large.

    Examples
    --------
    >>> hw.mean_interval([1, 2, 3, 4, 5])
    3.0 ± 2.0, or [1.0, 5.0] (95% t interval, df = 4)
    """
    sample = Summary.of(x)
    df = sample.n - 1 if choice("method", method, ("t", "z")) == "t" else math.inf
    return Interval(sample.mean, sample.standard_error, df, confidence, method)


def paired_interval(
    a: Sample,
    b: Sample | None = None,
    confidence: float = 0.95,
    *,
    names: tuple[str, str] = _UNNAMED,
) -> Difference:
    """Interval for mean(a) - mean(b) from pairs: the t interval of their differences.

    The two numbers of a pair may depend on each other; different pairs may not.

    Parameters
    ----------
    a, b : list, array or Series
        Results of the two systems, replication by replication. Series with the same labels
        are matched by label. Leave `b` out if `a` holds the differences, or their Summary.
    confidence : float
    names : (str, str)
        What the verdict calls the two systems.

    Examples
    --------
    >>> hw.paired_interval([12, 15, 11, 14], [10, 12, 10, 11], names=("A", "B"))
    2.2 ± 1.5, or [0.7, 3.8] (95% paired t interval, df = 3)
    The interval lies above zero: A has a larger mean than B.
    """
    if b is not None and (isinstance(a, Summary) or isinstance(b, Summary)):
        raise ValueError(
            "a Summary of each system does not say how the pairs move together; pass the "
            "observations as a and b, or one Summary of their differences as a alone."
        )
    gaps = Summary.of(a, "a") if b is None else summarize_differences(a, b)
    return Difference(gaps.mean, gaps.standard_error, gaps.n - 1, confidence, "paired t", names)


def pooled_interval(
    a: Sample, b: Sample, confidence: float = 0.95, *, names: tuple[str, str] = _UNNAMED
) -> Difference:
    """Interval for mean(a) - mean(b) from independent samples with one common variance.

    The two sample variances are averaged, weighted by their degrees of freedom; the standard
    error is √(pooled variance × (1/n₁ + 1/n₂)), with n₁ + n₂ - 2 degrees of freedom.

    Examples
    --------
    >>> hw.pooled_interval([1, 2, 3], [2, 4, 6]).bounds
    '[-5.6, 1.6]'
    """
    first, second = Summary.of(a, "a"), Summary.of(b, "b")
    standard_error, df = pooled_error(first.variance, first.n, second.variance, second.n)
    return Difference(first.mean - second.mean, standard_error, df, confidence, "pooled t", names)


def welch_interval(
    a: Sample,
    b: Sample,
    confidence: float = 0.95,
    df_rule: str = "fractional",
    *,
    names: tuple[str, str] = _UNNAMED,
) -> Difference:
    """Interval for mean(a) - mean(b) from independent samples of any sizes and variances.

    With vᵢ = varianceᵢ / nᵢ, the standard error is √(v₁ + v₂).

    Parameters
    ----------
    a, b : list, array, Series or Summary
    confidence : float
    df_rule : {"fractional", "floor", "welch1947"}
        "fractional" is (v₁ + v₂)² / (v₁²/(n₁ - 1) + v₂²/(n₂ - 1)), as in R and SciPy.
        "floor" rounds that down, as one does for a printed table. "welch1947" has n + 1 in
        the denominators and subtracts 2, and is rounded down as well.
    names : (str, str)

    Examples
    --------
    >>> hw.welch_interval([1, 2, 3], [2, 4, 6, 8, 10, 12], names=("A", "B"))
    -5.0 ± 4.0, or [-9.0, -1.0] (95% Welch interval, df = 6.2)
    The interval lies below zero: A has a smaller mean than B.
    """
    choice("df_rule", df_rule, ("fractional", "floor", "welch1947"))
    first, second = Summary.of(a, "a"), Summary.of(b, "b")
    error, df = welch_error(first.variance, first.n, second.variance, second.n, df_rule)
    return Difference(first.mean - second.mean, float(error), float(df), confidence, "Welch", names)


def pooled_error(variance_a: Any, n_a: int, variance_b: Any, n_b: int) -> tuple[Any, Any]:
    """The pooled standard error and df. The variances may be arrays, for many studies at once."""
    df = n_a + n_b - 2
    pooled = ((n_a - 1) * variance_a + (n_b - 1) * variance_b) / df
    return (pooled * (1 / n_a + 1 / n_b)) ** 0.5, df


def welch_error(
    variance_a: Any, n_a: int, variance_b: Any, n_b: int, df_rule: str = "fractional"
) -> tuple[Any, Any]:
    """Welch's standard error and df. The variances may be arrays, for many studies at once."""
    variance = variance_a / n_a + variance_b / n_b
    # Two constant samples have no shares to weigh, and a width of zero whatever the df.
    share = (variance_a / n_a + (variance == 0) / 2) / (variance + (variance == 0))
    if df_rule == "welch1947":
        df = 1 / (share**2 / (n_a + 1) + (1 - share) ** 2 / (n_b + 1)) - 2
    else:
        df = 1 / (share**2 / (n_a - 1) + (1 - share) ** 2 / (n_b - 1))
    df = np.maximum(df, 1)  # as it is, but for rounding
    return variance**0.5, df if df_rule == "fractional" else np.floor(df + 1e-9)  # 7.99… is 8
