"""Series whose every property is known."""

import numpy as np
from scipy.signal import lfilter

import halfwidth as hw


def ar1(phi, length, runs):
    """Stationary rows of x[t] = phi x[t-1] + N(0, 1), with mean 0.

    In a long row, the variance of the mean is 1 / (length (1 - phi)²).
    """
    shocks = hw.Normal(0, 1).sample(hw.Streams()["shocks"], (runs, length))
    shocks[:, 0] /= np.sqrt(1 - phi**2)
    return lfilter([1], [1, -phi], shocks, axis=1)
