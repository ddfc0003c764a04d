"""The libraries' FFTs, without importing SciPy's where it is not needed. That takes 0.2 s."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike


def library_fft(precision: DTypeLike) -> Any:
    """NumPy's module for double precision. In single precision SciPy's is twice as fast."""
    if precision == np.float64:
        return np.fft
    import scipy.fft

    return scipy.fft


@lru_cache(maxsize=256)
def fast_size(least: int) -> int:
    """The first size from ``least`` on whose prime factors are 2, 3 and 5."""
    exponents = range(least.bit_length() + 1)
    odd_parts = (3**threes * 5**fives for threes in exponents for fives in exponents)
    return min(odd << ((least - 1) // odd).bit_length() for odd in odd_parts)
