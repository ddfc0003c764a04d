"""The regression of `fitted_reassignment`'s equation (2), y = α + β·x, over neighbouring bins.

Here x is X_ramp / X in windows, and y is (iω − X_slope / X) / 2π in units of 1 / window. Bins are
fitted in groups. Every value is a vector of eight frames, and the constants below are its offset
within the record of a bin or a group.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from fusion_core.runtime.compiling import inlined, subroutine
from fusion_core.runtime.simd import item, load8, splat8, store
from fusion_core.runtime.vector_math import clip, maximum, minimum, sqrt
from fusion_core.transforms.lane_fft import FRAMES, POINT, Floats

# A bin: its power, x, and the classic move in frequency.
POWER, X_REAL, X_IMAG, RISE, BIN = range(0, 5 * FRAMES, FRAMES)
# A group's moments: its power times 1, x, y, |x|², |y|² and y·x̄. Its ω counts from its centre, so
# that single precision is enough.
_MASS, _X_REAL, _X_IMAG, _Y_REAL, _Y_IMAG, _XX, _YY, _YX_REAL, _YX_IMAG, MOMENTS = range(
    0, 10 * FRAMES, FRAMES
)
# A group's fit: what the regression says of the line there.
PULL = 0  # how far the line's own frequency is, for each unit of Im x
HOLD = FRAMES  # the share of the move in time that is left out
PURITY = 2 * FRAMES  # the share of the power that the line explains
LEVELNESS = 3 * FRAMES  # from 0 for a click to 1 for a tone
GLIDE = 4 * FRAMES  # its slope, which fades to 0 as it nears the vertical
FIT = 5 * FRAMES

STEEPNESS = (2 * math.pi / 30) ** 2  # a Hann window sees a line at this |β| as half level
_FIT_WIDTH = 1.3  # the standard deviation of the regression's weights, in 1 / window
_PULL_GAIN = 1.15  # the regression falls short, since a note's edge is no parabola
_STEADY_BETA = 100.0  # a line is half steady at this |β|
_STEADY_HOLD = 0.7  # the share of a steady line's move in time that is left out
_CLICK_VARIANCE = 1e-5  # a click has no spread in time, and so no β
_CLEAN_MISFIT = 6e-4  # the variance left by the fit at which a line is half clean
_ROUNDING = 1e-5  # the most that single precision puts a variance out
_LEAST_POWER = 1e-36
_HUGE = 1e30


class Regression(NamedTuple):
    """How the bins of one transform are grouped, and the ``weights`` of the groups around one."""

    bins_per_unit: float
    frames_per_window: float
    group: int
    weights: Floats


def regression_for(bins_per_unit: float, frames_per_window: float) -> Regression:
    """The regression for a transform with so many bins in 1 / window, and frames in a window."""
    group = max(1, int(_FIT_WIDTH * bins_per_unit))
    spread = _FIT_WIDTH * bins_per_unit / group
    radius = math.ceil(2.5 * spread)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / spread) ** 2)
    return Regression(bins_per_unit, frames_per_window, group, weights.astype(np.float32))


@subroutine
def read(
    spectra: Floats, regression: Regression, skipped: int, bins: Floats, moments: Floats
) -> None:
    """Fill ``bins`` and each group's ``moments`` from ``spectra[taper, bin, POINT]``.

    The first group lacks its ``skipped`` lowest bins.
    """
    count, group = spectra.shape[1], regression.group
    unit = np.float32(1 / regression.bins_per_unit)
    to_windows = np.float32(1 / regression.frames_per_window)
    for index in range((skipped + count + group - 1) // group):
        first = index * group - skipped
        mass = x_real = x_imag = y_real = y_imag = xx = yy = yx_real = yx_imag = splat8(0)
        for k in range(max(first, 0), min(first + group, count)):
            real, imag = load8(spectra, k * POINT), load8(spectra, k * POINT + FRAMES)
            power = real * real + imag * imag
            inverse = 1 / clip(power, _LEAST_POWER, math.inf)
            real, imag = real * inverse, imag * inverse
            c, d = _times_conjugate(spectra, (count + k) * POINT, real, imag, -unit)
            a, b = _times_conjugate(spectra, (2 * count + k) * POINT, real, imag, to_windows)
            store(bins, k * BIN + POWER, power)
            store(bins, k * BIN + X_REAL, a)
            store(bins, k * BIN + X_IMAG, b)
            store(bins, k * BIN + RISE, d)
            d += np.float32(2 * (k - first) + 1 - group) * (np.float32(0.5) * unit)
            pa, pb, pc, pd = power * a, power * b, power * c, power * d
            mass, x_real, x_imag = mass + power, x_real + pa, x_imag + pb
            y_real, y_imag = y_real + pc, y_imag + pd
            xx, yy = xx + pa * a + pb * b, yy + pc * c + pd * d
            yx_real, yx_imag = yx_real + pc * a + pd * b, yx_imag + pd * a - pc * b
        at = index * MOMENTS
        for moment in (mass, x_real, x_imag, y_real, y_imag, xx, yy, yx_real, yx_imag):
            store(moments, at, moment)
            at += FRAMES


@inlined
def _times_conjugate(spectra: Floats, at: int, real: Any, imag: Any, scale: float) -> Any:
    a, b = load8(spectra, at) * scale, load8(spectra, at + FRAMES) * scale
    return a * real + b * imag, b * real - a * imag


@subroutine
def fit(moments: Floats, regression: Regression, fits: Floats) -> None:
    """Solve for each group, by least squares that are weighted with the power around it."""
    n_groups, weights, radius = len(fits) // FIT, regression.weights, len(regression.weights) // 2
    spacing = np.float32(regression.group / regression.bins_per_unit)
    for index in range(n_groups):
        mass = x_real = x_imag = y_real = y_imag = xx = yy = yx_real = yx_imag = splat8(0)
        for other in range(max(index - radius, 0), min(index + radius + 1, n_groups)):
            at, weight = other * MOMENTS, item(weights, other - index + radius)
            # The other group's ω is moved to count from this group's centre.
            shift = np.float32(other - index) * spacing
            p, pd = load8(moments, at + _MASS), load8(moments, at + _Y_IMAG)
            pa, pb = load8(moments, at + _X_REAL), load8(moments, at + _X_IMAG)
            shifted = pd + shift * p
            mass, x_real, x_imag = mass + weight * p, x_real + weight * pa, x_imag + weight * pb
            y_real += weight * load8(moments, at + _Y_REAL)
            y_imag += weight * shifted
            xx += weight * load8(moments, at + _XX)
            yy += weight * (load8(moments, at + _YY) + shift * (pd + shifted))
            yx_real += weight * (load8(moments, at + _YX_REAL) + shift * pb)
            yx_imag += weight * (load8(moments, at + _YX_IMAG) + shift * pa)
        inverse = 1 / clip(mass, _LEAST_POWER, math.inf)
        a, b, c, d = x_real * inverse, x_imag * inverse, y_real * inverse, y_imag * inverse
        x_variance = clip(xx * inverse - a * a - b * b, 0, _HUGE)
        y_variance = clip(yy * inverse - c * c - d * d, -_ROUNDING, _HUGE)
        real = clip(yx_real * inverse - c * a - d * b, -_HUGE, _HUGE)
        imag = clip(yx_imag * inverse - d * a + c * b, -_HUGE, _HUGE)
        _describe(x_variance, y_variance, real, imag, fits, index * FIT)


@inlined
def _describe(
    x_variance: Any, y_variance: Any, real: Any, imag: Any, fits: Floats, at: int
) -> None:
    """Store a fit, from the variances and the ``real`` and ``imag`` covariance of y and x."""
    explained = (real * real + imag * imag) / (x_variance + 1e-9)
    # A pure line's misfit is all rounding. That may fall below 0, so that it averages out.
    misfit, y_variance = maximum(y_variance - explained, -_ROUNDING), maximum(y_variance, 0)
    # Noise and crossings fit badly, and so are pulled less.
    correlation = sqrt(minimum(explained, y_variance) / (y_variance + _CLICK_VARIANCE))
    spread = x_variance + _CLICK_VARIANCE
    store(fits, at + PULL, -_PULL_GAIN * correlation * clip(real, -_HUGE, 0) / spread)
    gliding = y_variance * (2 * math.pi / _STEADY_BETA) ** 2
    store(fits, at + HOLD, _STEADY_HOLD * x_variance / (spread + gliding))
    store(fits, at + PURITY, _CLEAN_MISFIT / (_CLEAN_MISFIT + misfit))
    per_extent = 1 / (spread + STEEPNESS * y_variance)
    store(fits, at + LEVELNESS, x_variance * per_extent)
    store(fits, at + GLIDE, imag * per_extent)
