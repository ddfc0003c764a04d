"""The colour scale that suits a sound.

Its top is the loudest cell in view that is neither a DC offset nor rumble. Only cells whose centres
are in view count, however the picture was cut or reduced, so a figure agrees with the screen.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fusion_core.plot.display import Display
from fusion_core.plot.raster import Pieces, View, column_peaks, covering, emphasis
from fusion_core.results import SILENCE_DB, Axis, Power, between, join

COLUMNS = 256  # a picture may be condensed to this many beforehand, with no change to its scale

_RANKED_COLUMNS = 32  # enough for a median; sorting all would slow every view
_TOP_OF_SILENCE_DB = -120.0
_ROUNDING = 1e-12  # of the loudest power: what lies further below it is arithmetic, not sound
_SPARE = 4.0  # 6 dB on every estimate of what an offset adds
_LEAKING_BINS = 16  # beyond them, a Hann window leaks less than -80 dB

# Rumble is confined to this share of the band in view, so infrasound in its own band is no rumble.
_RUMBLE_SHARE = 1 / 20
# It lies below so many hertz or so many bins, whichever is higher. Steady hum reaches further.
_RUMBLE_HERTZ, _RUMBLE_BINS = 30.0, 2.0
_HUM_HERTZ, _HUM_BINS = 70.0, 4.0
_STEADY = 300.0  # steady noise is within 25 dB of its peak nine tenths of the time
_RISE = 10.0  # a sound stands 10 dB above the rumble's slope, or 20 dB above its own median
_UNRESOLVED_LEAD = 30.0  # 15 dB
_FAINTEST = 1e-6  # of the rumble: a sound that is fainter still does not take the top from it


@dataclass(frozen=True)
class ColourScale:
    """The levels, in dB, of the brightest and the darkest colour."""

    top: float
    bottom: float

    @property
    def floor(self) -> float:
        """The level to give silence, so that it stays dark under any pre-emphasis."""
        return min(SILENCE_DB, self.bottom - 60)


def colour_scale(pictures: Sequence[Pieces], view: View, display: Display) -> ColourScale:
    """The one scale of these pictures in this view, or the one that ``display`` fixes."""
    top = display.top
    if top is None:
        top = colour_top(pictures, view, pre_emphasis=display.pre_emphasis)
    return ColourScale(top, top - display.dynamic_range)


def colour_top(pictures: Sequence[Pieces], view: View, *, pre_emphasis: bool) -> float:
    """The level of the loudest sound in view, in whole decibels.

    Single windows decide it where there are any, because their leakage from 0 Hz is known.
    """
    deciding = [pieces for pieces in pictures if pieces[0].window] or pictures
    levels = _levels_in(deciding, view) or _levels_around(pictures, view)
    loudest = max((float(each.values.max()) for each in levels), default=0.0)
    if not loudest > 0:
        return _TOP_OF_SILENCE_DB
    levels.sort(key=lambda each: -each.window)
    offset = _offset(levels[0])
    spectrum = partial(_Spectrum.of, view=view, pre_emphasis=pre_emphasis)
    # Anything below the band may leak into the shorter windows, and the longest shows what is
    # steady within it. So without 0 Hz, their steady low rows never count.
    spectra = [spectrum(levels[0], offset)] + [
        spectrum(each, np.inf if each.freqs[0] > 0 else offset) for each in levels[1:]
    ]
    top = max(_loudest_sound(spectra, view.high * _RUMBLE_SHARE), loudest * _ROUNDING)
    # Rounded first, so that a level on a whole decibel does not depend on the last digit.
    return float(np.ceil(np.round(10 * np.log10(top), 3))) + 0.0


@dataclass(frozen=True, eq=False)
class _Levels:
    """A picture's power over full scale, as ``[frequency, column]``."""

    values: Power
    freqs: Axis
    times: Axis
    window: float

    @property
    def bins(self) -> Axis:
        """The frequencies in cycles a window."""
        return self.freqs * self.window


def _levels_in(pictures: Sequence[Pieces], view: View) -> list[_Levels]:
    levels = []
    for pieces in pictures:
        inside = [piece.crop(view.start, view.end) for piece in pieces]
        picture = join([column_peaks(piece, view, COLUMNS) for piece in inside])
        if len(pieces) > 1:
            picture = column_peaks(picture, view, COLUMNS)  # two pieces may share a column
        if picture.power.size:
            freqs = picture.freqs
            scale = np.asarray(picture.full_scale, np.float32).reshape(-1, 1)
            # A fused picture has no window, but its spacing tells of the longest.
            window = picture.window or (0.8 / (freqs[1] - freqs[0]) if len(freqs) > 1 else 1.0)
            levels.append(_Levels(picture.power / scale, freqs, picture.times, window))
    return levels


def _levels_around(pictures: Sequence[Pieces], view: View) -> list[_Levels]:
    """For a view so narrow that it falls between frames."""
    levels = []
    for pieces in pictures:
        times = np.concatenate([piece.times for piece in pieces])
        if len(near := times[covering(times, view.start, view.end)]):
            levels += _levels_in([pieces], replace(view, start=near[0], end=near[-1] + 1e-9))
    return levels


def _leakage(bins: Axis) -> Axis:
    """The share of an offset's power that a Hann window spreads to these bins, without nulls."""
    main, side = np.clip(bins, 0, 1.5), np.maximum(bins, 1.5)
    main_lobe = np.sinc(main) + (np.sinc(main - 1) + np.sinc(main + 1)) / 2
    return np.where(bins < 1.5, main_lobe, 1 / (np.pi * side * (side**2 - 1))) ** 2


def _offset(levels: _Levels) -> float:
    """The most power that an offset can have, judged by the lowest rows, even without 0 Hz."""
    rows = slice(0, max(5, int(np.searchsorted(levels.bins, _LEAKING_BINS))))
    bins = levels.bins[rows]
    bounds = np.median(levels.values[rows], axis=1) / _leakage(bins)
    # One row may sit in a null of the side lobes, but not five in a run.
    return float(np.where(bins < 1.5, bounds, _running_maximum(bounds)).min())


def _running_maximum(values: Axis) -> Axis:
    return sliding_window_view(np.pad(values, 2, "reflect"), 5).max(axis=1)


@dataclass(frozen=True, eq=False)
class _Spectrum:
    """What each row in view holds over time.

    Attributes:
        peaks: Its greatest power, or 0 where an offset could explain that.
        inner: Its greatest power away from the view's ends.
        medians: Its usual power.
        lulls: The power that it exceeds nine tenths of the time.
    """

    freqs: Axis
    window: float
    peaks: Axis
    inner: Axis
    medians: Axis
    lulls: Axis

    @classmethod
    def of(cls, levels: _Levels, offset: float, view: View, *, pre_emphasis: bool) -> "_Spectrum":
        values, times, bins = levels.values, levels.times, levels.bins
        count, peaks = len(times), values.max(axis=1).astype(np.float64)
        ranked = np.sort(values[:, :: max(1, count // _RANKED_COLUMNS)], axis=1)
        lulls, medians = ranked[:, [ranked.shape[1] // 10, ranked.shape[1] // 2]].T.astype(float)
        border = levels.window + (times[-1] - times[0]) / count
        middle = values[:, between(times, times[0] + border, times[-1] - border)]
        inner = middle.max(axis=1, initial=0).astype(np.float64)
        leaked = _SPARE * np.minimum(medians, offset * _leakage(bins)) * (bins < _LEAKING_BINS)
        # Where the recording starts and ends, an offset is a step, which splashes much farther.
        slope = np.maximum(bins, 1 / np.pi) ** -2
        splash = _SPARE * (peaks / slope).min() * slope
        if not middle.size and slope[0] < _SPARE**2 * slope[-1]:
            splash[:] = 0  # so small a view cannot tell that slope from a click
        sound = np.where(peaks > splash + leaked, peaks, np.where(inner > leaked, inner, 0))

        rows = between(levels.freqs, view.low, view.high)
        if rows.start == rows.stop:
            rows = covering(levels.freqs, view.low, view.high)
        freqs = levels.freqs[rows]
        tilt = 10 ** (emphasis(freqs) / 10) if pre_emphasis else 1.0
        powers = sound, inner if middle.size else peaks, medians, lulls
        return cls(freqs, levels.window, *(each[rows] * tilt for each in powers))

    def rumbling(self, ceiling: float) -> NDArray[np.bool_]:
        """Which rows are so low, or so low and steady, that they may be rumble or hum."""
        is_deep = self.freqs < max(_RUMBLE_HERTZ, _RUMBLE_BINS / self.window)
        is_low = self.freqs < max(_HUM_HERTZ, _HUM_BINS / self.window)
        is_steady = self.peaks < _STEADY * self.lulls
        return (self.freqs < ceiling) & (is_deep | (is_low & is_steady))

    def loudest_above(self, rumble_freq: float, ceiling: float) -> float:
        """The greatest power of what stands out from the slope of a rumble, or 0."""
        rows = self.freqs >= rumble_freq
        if not rows.any():
            return 0.0
        outline = _running_maximum(self.inner)[rows]
        is_crest = (self.inner[rows] == outline) & ~self.rumbling(ceiling)[rows]
        rises = is_crest & (outline > _RISE * np.minimum.accumulate(outline))
        beyond_slope = self.peaks[rows][np.logical_or.accumulate(rises)]
        # A click is flat, so it stands out in time only.
        is_clear = self.freqs > max(ceiling, _HUM_BINS / self.window)
        events = self.inner[is_clear & (self.inner > _RISE**2 * self.medians)]
        return float(max(beyond_slope.max(initial=0), events.max(initial=0)))


def _loudest_sound(spectra: Sequence[_Spectrum], ceiling: float) -> float:
    """The greatest power but for rumble below ``ceiling`` hertz. The longest window comes first."""
    loudest, finest = max(float(each.peaks.max()) for each in spectra), spectra[0]
    rumble = finest.peaks * finest.rumbling(ceiling)
    if rumble.max() * _SPARE <= finest.peaks.max():
        return loudest
    rumble_freq = finest.freqs[rumble.argmax()]
    sound = max(each.loudest_above(rumble_freq, ceiling) for each in spectra)
    # A short window cannot tell a low voice from rumble, so there rumble needs a wide lead.
    lead = _UNRESOLVED_LEAD if _RUMBLE_BINS / finest.window > _HUM_HERTZ else 1.0
    return sound if _FAINTEST * loudest < sound < loudest / lead else loudest
