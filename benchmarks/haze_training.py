"""Fit the weights of the network that parts lines from haze, on random synthetic scenes.

    python -m benchmarks.haze_training [--scenes N] [--steps N] [--output FILE]

It needs PyTorch, from the ``training`` extra. The network is judged by the picture that its shares
lead to, against the scene's ideal picture, so no cell needs a label of its own.
"""

import argparse
import math
from dataclasses import dataclass
from functools import cache
from itertools import repeat
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

import fusion_core as fc
from benchmarks.random_scenes import RATE, random_filter, random_scene
from fusion_core.fusion.methods import adaptive
from fusion_core.fusion.tile import Tile
from fusion_core.transforms import haze
from fusion_core.transforms.haze_features import N_FEATURES
from fusion_core.transforms.haze_network import CHANNELS, SPACINGS, WEIGHTS_FILE
from fusion_core.transforms.neighbourhoods import smooth

_RATIOS = (2, 3, 5, 5, 5, 5, 5, 7, 10, 10, 10, 10, 16)  # of the long window to the short one
_SHARES = 2 + len(haze.TIME_BLURS) * len(haze.FREQ_BLURS)
_SCENES_A_STEP = 3
_CROP = 56  # cells
_LEARNING_RATE = 0.01
_DECAY = 3e-4  # of the scores, since a share that has vanished learns no more
_SLACK = 0.05  # the share of a tone that may be missing by chance
# For each of the `distances`: its weight, and the value below which a gain counts for little.
_WEIGHTS = torch.tensor([1, 0.4, 0.4])
_NEAR_ENOUGH = torch.tensor([0.002, 0.002, 0.0003])


@dataclass(frozen=True)
class Example:
    """One scene's features and mix, ``[frame, bin]``, and what they should become.

    Attributes:
        cell: Its frames and bins.
        ideal: The ideal picture. Like the mix, it has a mean of 1.
    """

    features: Tensor
    mix: Tensor
    cell: tuple[int, int]
    ideal: Tensor

    def crop(self, rng: np.random.Generator) -> "Example":
        """A random part, which fits the processor's cache. Its sides suit every spacing."""
        cells, points, step = [], [], math.lcm(*SPACINGS)
        for length, size in zip(self.mix.shape, self.cell, strict=True):
            count = min(_CROP, length // size // step * step)
            first = int(rng.integers(length // size - count + 1))
            cells.append(slice(first, first + count))
            points.append(slice(first * size, (first + count) * size))
        return Example(self.features[:, *cells], self.mix[*points], self.cell, self.ideal[*points])


class Network(nn.Module):
    """What `fusion_core.transforms.haze_network` runs."""

    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(N_FEATURES, CHANNELS)
        self.around = nn.ModuleList(
            nn.Conv2d(CHANNELS, CHANNELS, 3, padding=1, groups=CHANNELS) for _ in SPACINGS
        )
        self.across = nn.ModuleList(nn.Linear(CHANNELS, CHANNELS) for _ in SPACINGS)
        self.last = nn.Linear(CHANNELS, _SHARES)

    def forward(self, features: Tensor) -> Tensor:
        """The logarithms of each cell's shares, but for a constant: ``[share, frame, bin]``."""
        channels = self.first(features.permute(1, 2, 0))
        for spacing, around, across in zip(SPACINGS, self.around, self.across, strict=True):
            # Each lattice of that spacing is a picture of its own: PyTorch's dilation is slow.
            lattices = channels.unflatten(1, (-1, spacing)).unflatten(0, (-1, spacing))
            lattices = lattices.permute(1, 3, 0, 2, 4).flatten(0, 1).permute(0, 3, 1, 2)
            found = around(lattices).permute(0, 2, 3, 1).unflatten(0, (spacing, spacing))
            found = found.permute(2, 0, 3, 1, 4).reshape(channels.shape)
            channels = channels + across(torch.relu(found))
        return self.last(channels).permute(2, 0, 1).contiguous()

    def save(self, path: Path) -> None:
        """Write the weights under the names that the library reads."""
        layers = {
            "first": [self.first],
            "around": self.around,
            "across": self.across,
            "last": [self.last],
        }
        arrays = {
            f"{name}_{kind}": torch.stack([getattr(each, kind) for each in group]).squeeze()
            for name, group in layers.items()
            for kind in ("weight", "bias")
        }
        np.savez(path, **{name: each.detach().numpy().copy() for name, each in arrays.items()})


def example(seed: int) -> Example:
    """A random scene, mixed from random windows."""
    rng, scene = np.random.default_rng(seed), random_scene(seed)
    ratio, middle = rng.choice(_RATIOS), 0.045 * np.exp(rng.normal(0, 0.25))
    windows = middle * ratio**0.5, middle / ratio**0.5
    settings = fc.Settings(windows, method="adaptive", soften_noise=True)
    passed, size = random_filter(rng), 2 * len(scene.samples)
    spectrum = np.fft.rfft(scene.samples, size) * np.sqrt(passed(np.fft.rfftfreq(size, 1 / RATE)))
    fuser = fc.Fuser(np.fft.irfft(spectrum)[: size // 2], RATE, settings)
    grids, frames = fuser.grids, range(fuser.grids.n_frames)
    mixed = adaptive.mixed(Tile.around(grids, fuser.signal, frames, grids.rows))
    mix, evidence = mixed.picture.power, mixed.evidence
    assert evidence
    cell = evidence.cells.frames, evidence.cells.bins
    power = scene.ideal(grids.freqs, grids.times(frames)).power.T * passed(grids.freqs)
    return Example(
        torch.tensor(evidence.features(evidence.cells.means(mix))),
        torch.tensor(mix.T / mix.mean()),
        cell,
        torch.tensor(power / power.mean(), dtype=torch.float32),
    )


def picture(shares: Tensor, mix: Tensor, cell: tuple[int, int]) -> Tensor:
    """What `haze.part` makes of a mix, in steps that have gradients."""
    (frames, bins), sharp, steady, by_blur = cell, shares[0], shares[1], shares[2:]
    down, across = (_interpolation(*axis) for axis in zip(mix.shape, cell, strict=True))
    lines = mix * (down @ (sharp @ across.T))
    rows = mix.unflatten(0, (-1, frames)).mean(1)
    tones = rows * (steady @ across.T)
    rest = rows - tones - lines.unflatten(0, (-1, frames)).mean(1)
    rest = rest.unflatten(1, (-1, bins)).mean(2).clamp(min=0)
    parts = (rest / (by_blur.sum(0) + 1e-12) * by_blur).unflatten(0, (len(haze.TIME_BLURS), -1))
    parts = sum(map(_smooth, parts.unbind(1), repeat(0), haze.FREQ_BLURS))
    spread = sum(map(_smooth, parts, haze.TIME_BLURS, repeat(0)))
    return lines + down @ (spread @ across.T + _smooth(tones, haze.TONE_BLUR, 0))


def distances(shares: Tensor, scene: Example) -> Tensor:
    """The distance from the ideal picture, the same with faint places counted more, and erasure."""
    drawn = picture(shares, scene.mix, scene.cell)
    inner = np.s_[1:-1, 1:-1]  # a line at the crop's edge may lie in one picture and not the other
    ours, ideal = (_seen(each, scene.cell)[inner] for each in (drawn, scene.ideal))
    errors, faintness = _errors(ours, ideal), (_smooth(ideal, 1.5, 1.5) + 1e-3) ** -0.8
    # A part that is all but silent must not count as a whole scene does.
    plain = errors.mean() / (0.3 + 0.7 * ideal.mean())
    look = (errors * faintness).mean() / ((ideal * faintness).mean() + 0.05)
    return torch.stack([plain, look, _erasure(drawn, scene)])


def _erasure(drawn: Tensor, scene: Example) -> Tensor:
    """How far tones sink below their level in the mix. Faint ones hardly move a distance."""
    ideal = scene.ideal.mean(0)
    is_tone = (ideal > 2 * _smooth(ideal[None], 0, scene.cell[1])[0]) & (ideal > 0.01)
    kept = drawn.mean(0) / (torch.minimum(ideal, scene.mix.mean(0)) + 1e-9)
    return (torch.relu(1 - _SLACK - kept) ** 2 * is_tone).mean()


def _errors(ours: Tensor, ideal: Tensor) -> Tensor:
    return ((ours + 1e-9).sqrt() - ideal.sqrt()) ** 2 / 2


def _smooth(cells: Tensor, in_time: float, in_freq: float) -> Tensor:
    cells = _blur(cells.shape[-2], in_time) @ cells if in_time else cells
    return cells @ _blur(cells.shape[-1], in_freq).T if in_freq else cells


def _seen(power: Tensor, cell: tuple[int, int]) -> Tensor:
    """A picture blurred by a third of a cell, as `fc.measures.distance` does at the defaults."""
    down, across = (
        _blur(size, step / 3)[:: max(step - 1, 1)]
        for size, step in zip(power.shape, cell, strict=True)
    )
    return down @ power @ across.T


@cache
def _blur(size: int, sigma: float) -> Tensor:
    """`smooth` along one axis, as a matrix."""
    return torch.tensor(smooth(np.eye(size, dtype=np.float32), sigma, 0))


@cache
def _interpolation(size: int, cell: int) -> Tensor:
    """From cells to the points of one axis, as a matrix."""
    places, cells = (np.arange(size) + 0.5) / cell - 0.5, np.eye(-(-size // cell))
    weights = [np.interp(places, np.arange(len(cells)), each) for each in cells]
    return torch.tensor(np.array(weights, np.float32).T)


def train(examples: list[Example], steps: int) -> Network:
    """A network after so many steps of Adam, from seeded weights."""
    torch.manual_seed(0)
    network, rng, recent = Network(), np.random.default_rng(0), []
    optimiser = torch.optim.Adam(network.parameters(), betas=(0.9, 0.99))
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, steps, pct_start=0.05, cycle_momentum=False
    )
    for step in range(1, steps + 1):
        optimiser.zero_grad()
        for index in rng.integers(len(examples), size=_SCENES_A_STEP):
            scene = examples[index].crop(rng)
            scores = network(scene.features)
            found = distances(torch.softmax(scores, 0), scene)
            # Logarithms, so that a tenth lost on a clean scene costs what it does on a noisy one.
            # Early on, that would teach it to leave everything sharp, and it would not recover.
            logs = torch.log(found + _NEAR_ENOUGH + 0.1 * max(1 - 4 * step / steps, 0) ** 2)
            (logs @ _WEIGHTS + _DECAY * scores.square().mean()).backward()
            recent.append(found.detach().numpy())
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
        if step % 500 == 0:
            print(step, np.mean(recent, axis=0), flush=True)
            recent.clear()
    return network


def main() -> None:
    """Train, and write the weights."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("--output", type=Path, default=WEIGHTS_FILE)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    examples = [example(seed) for seed in range(arguments.scenes)]
    train(examples, arguments.steps).save(arguments.output)


if __name__ == "__main__":
    main()
