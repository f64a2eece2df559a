"""What the fits of the context, pause and patient networks share. They alone need PyTorch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from ecg.network import Network
from ppg.ectopy_truth import Answers
from ppg.recording import Floats, Integers

torch.set_num_threads(1)

# The chance that a strip's premature beat cannot be seen, as when it lies at the edge.
UNSEEN = 0.03
START = [-4.0] * 4  # the log odds before any learning


class Lottery:
    """Draws indices in proportion to their chances."""

    def __init__(self, chances: Floats):
        self.cumulative = np.cumsum(chances)
        self.total = float(self.cumulative[-1])

    def draw(self, rng: Generator, count: int) -> Integers:
        return np.asarray(np.searchsorted(self.cumulative, rng.random(count) * self.total))


class Noise:
    """Windows into a pool stand in for fresh random numbers, which would cost more than the fit itself."""

    def __init__(self, rng: Generator, pool: Floats):
        self.rng, self.pool = rng, torch.from_numpy(pool.astype(np.float32))

    @classmethod
    def jitter(cls, rng: Generator, deviation: float) -> "Noise":
        return cls(rng, rng.normal(0, deviation, 1 << 21))

    @classmethod
    def dropout(cls, rng: Generator, share: float) -> "Noise":
        return cls(rng, (rng.random(1 << 20) >= share) / (1 - share))

    def __call__(self, *shape: int) -> Tensor:
        count = int(np.prod(shape))
        start = self.rng.integers(len(self.pool) - count)
        return self.pool[start : start + count].view(shape)


@dataclass
class Scaling:
    """Gives each feature a mean of 0 and a deviation of about 1."""

    mean: Floats
    spread: Floats

    @classmethod
    def of(cls, features: Floats) -> "Scaling":
        sample = features[:: max(1, len(features) // 50000)].astype(np.float32)
        return cls(sample.mean(0), sample.std(0) + np.float32(0.03))

    def __call__(self, features: Floats) -> Tensor:
        return (torch.from_numpy(features).float() - torch.from_numpy(self.mean)) / torch.from_numpy(self.spread)

    def folded_into(self, network: Network) -> Network:
        network.weights[0] = network.weights[0] / self.spread[:, None]
        network.biases[0] = network.biases[0] - self.mean @ network.weights[0]
        return network


def network_of(*layers: nn.Linear) -> Network:
    weights = [layer.weight.detach().numpy().T for layer in layers]
    return Network(weights, [layer.bias.detach().numpy() for layer in layers])


def output_layer(inputs: int) -> nn.Linear:
    layer = nn.Linear(inputs, len(START))
    layer.bias.data = torch.tensor(START)
    return layer


def log_chance_of(log_odds: Tensor, possible: Tensor) -> Tensor:
    """That a beat is of one of the possible kinds. `log_odds` are of atrial and ventricular against normal."""
    odds = log_odds.clamp(max=30).exp()
    atrial, ventricular = odds[..., 0], odds[..., 1]
    wanted = possible[..., 0] + possible[..., 1] * atrial + possible[..., 2] * ventricular
    return ((wanted + 1e-12) / (1 + atrial + ventricular)).log()


def ectopy_loss(outputs: Tensor, answers: Answers) -> Tensor:
    """The weighted sum of the surprises. Each strip that has a number must be there whole."""
    log_odds, weights = outputs.view(-1, 2, 2), torch.from_numpy(answers.weight).float()
    loss = -(weights * log_chance_of(log_odds, torch.from_numpy(answers.possible).float()).sum(1)).sum()

    rows = np.flatnonzero(answers.strip >= 0)
    _, firsts, strips = np.unique(answers.strip[rows], return_index=True, return_inverse=True)
    others = torch.from_numpy(answers.strip_kind[rows, None, None] != np.arange(3)).float()
    absent = log_chance_of(log_odds[torch.from_numpy(rows)], others).sum(1)
    absent = torch.zeros(len(firsts)).index_add(0, torch.from_numpy(strips), absent)
    return loss - (weights[torch.from_numpy(rows[firsts])] * torch.log(1 - (1 - UNSEEN) * absent.exp())).sum()


def minimise(model: nn.Module, loss: Callable[[], Tensor], steps: int, rate: float, decay: float) -> None:
    groups = [
        dict(params=[p for p in model.parameters() if (p.ndim > 1) == matrix], weight_decay=decay * matrix)
        for matrix in (True, False)
    ]
    optimiser = torch.optim.AdamW(groups, rate, betas=(0.9, 0.99))
    for step in range(steps):
        for group in optimiser.param_groups:
            group["lr"] = rate * min((step + 1) / 50, 1, 1.5 * (1 - step / steps))
        optimiser.zero_grad()
        loss().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 5)
        optimiser.step()
