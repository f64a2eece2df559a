"""Fits the pause network, on the features of src/ppg/pause_features.c."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from ecg.network import Network
from ppg.ectopy_truth import Answers
from ppg.examples import Examples
from ppg.learning import Lottery, Noise, Scaling, ectopy_loss, minimise, network_of, output_layer

# Normal pulses are drawn less often than their weight asks for, by this factor, and count for more in return.
NORMAL_DRAWN = 0.35


@dataclass
class PauseRecipe:
    steps: int = 12000
    real_rows: int = 288
    synthetic_rows: int = 96
    strips: int = 8
    strip_weight: float = 0.7
    jitter: float = 0.15
    dropout: float = 0.15
    rate: float = 4e-3
    decay: float = 0.1
    seed: int = 1


class PauseNetwork(nn.Module):
    def __init__(self, features: int, dropout: Noise):
        super().__init__()
        self.dropout = dropout
        self.first, self.second, self.output = nn.Linear(features, 64), nn.Linear(64, 32), output_layer(32)

    def forward(self, features: Tensor) -> Tensor:
        units = torch.relu(self.first(features))
        units = torch.relu(self.second(units * self.dropout(*units.shape)))
        return torch.as_tensor(self.output(units))


def fit_pause(every: list[Examples], recipe: PauseRecipe) -> Network:
    rng = np.random.default_rng(recipe.seed)
    torch.manual_seed(recipe.seed)
    features = np.concatenate([examples.pause_features for examples in every])
    answers = Answers.joined([examples.pause_answers for examples in every])
    owners = np.repeat(np.arange(len(every)), [len(examples.pause_features) for examples in every])
    synthetic = np.array([examples.source == "synthetic" for examples in every])[owners]

    in_strip = np.flatnonzero(answers.strip >= 0)
    numbers = answers.strip[in_strip] * len(every) + owners[in_strip]
    strip_rows = np.split(in_strip, 1 + np.flatnonzero(np.diff(numbers)))
    strips = Lottery(answers.weight[[rows[0] for rows in strip_rows]])
    drawn = np.where(answers.premature, 1, NORMAL_DRAWN)
    real, made_up = (Lottery(answers.weight * drawn * (answers.strip < 0) * (synthetic == kind)) for kind in (0, 1))
    strip_weight = recipe.strip_weight * (strips.total / recipe.strips) / (real.total / recipe.real_rows)
    answers.weight = np.where(answers.strip >= 0, strip_weight, 1 / drawn)

    scaling, jitter = Scaling.of(features), Noise.jitter(rng, recipe.jitter)
    model = PauseNetwork(features.shape[1], Noise.dropout(rng, recipe.dropout))

    def loss() -> Tensor:
        whole = [strip_rows[strip] for strip in strips.draw(rng, recipe.strips)]
        rows = np.concatenate([real.draw(rng, recipe.real_rows), made_up.draw(rng, recipe.synthetic_rows), *whole])
        batch, inputs = answers[rows], scaling(features[rows])
        batch.strip[batch.strip >= 0] = np.repeat(np.arange(recipe.strips), [len(strip) for strip in whole])
        return ectopy_loss(model(inputs + jitter(*inputs.shape)), batch) / len(rows)

    minimise(model, loss, recipe.steps, recipe.rate, recipe.decay)
    return scaling.folded_into(network_of(model.first, model.second, model.output))
