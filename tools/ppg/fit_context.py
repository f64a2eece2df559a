"""Fits the context network (src/ppg/rhythm_context.c) on runs of successive pulses."""

from dataclasses import dataclass, replace

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from ecg.network import Network
from ppg.analyser import Table
from ppg.ectopy_truth import Answers
from ppg.examples import Examples
from ppg.learning import Lottery, Noise, Scaling, ectopy_loss, minimise, network_of, output_layer
from ppg.recording import Flags, Floats, Integers

ENCODING_UNITS, MEMORY_UNITS, FOLLOWERS_READ = 32, 32, 3
# Runs are drawn more often where they hold premature beats, by up to this many times.
MOST_INTEREST = 4
# Only one run starts at a recording's first pulse and one ends at its last, so those two are drawn more often.
END_FAVOUR = 12
KEPT_PLAIN = 0.25


@dataclass
class ContextRecipe:
    steps: int = 6000
    run_pulses: int = 64
    runs: tuple[int, int, int] = (26, 3, 19)  # in a step: with an ECG, of strips, and synthetic
    jitter: float = 0.15
    dropout: float = 0.1
    rate: float = 5e-3
    decay: float = 0.05
    seed: int = 1


@dataclass
class Runs:
    """Arrays are by pulse and then run."""

    features: Floats
    followers: Integers
    plain: Flags
    answers: Answers


class RunSource:
    def __init__(self, every: list[Examples], length: int):
        every = [examples for examples in every if len(examples.plain) >= length]
        self.length = length
        self.all = Runs(
            np.concatenate([examples.pulse_features for examples in every]),
            np.concatenate([examples.followers for examples in every]),
            np.concatenate([examples.plain for examples in every]),
            Answers.joined([examples.answers for examples in every]),
        )
        self.starts = Lottery(np.concatenate([self.start_chances(examples) for examples in every]))

    def start_chances(self, examples: Examples) -> Floats:
        answers = examples.answers
        interest = answers.weight * (answers.premature + 0.1 * (answers.strip >= 0)) + 0.1 * ~examples.plain
        chances = 1 + np.minimum(np.convolve(interest * answers.known, np.ones(self.length), "valid"), MOST_INTEREST)
        chances[[0, -1]] *= END_FAVOUR
        return np.asarray(np.r_[chances, np.zeros(self.length - 1)] * (1 if examples.altered else 1.5))

    def draw(self, rng: Generator, count: int) -> Runs:
        rows = self.starts.draw(rng, count) + np.arange(self.length)[:, None]
        answers = self.all.answers[rows]
        whole = (answers.strip >= 0) & (answers.strip != answers.strip[0]) & (answers.strip != answers.strip[-1])
        answers.strip = np.where(whole, answers.strip * count + np.arange(count), -1)
        return Runs(self.all.features[rows], self.all.followers[rows], self.all.plain[rows], answers)


class ContextNetwork(nn.Module):
    def __init__(self, features: int, dropout: Noise):
        super().__init__()
        self.dropout = dropout
        self.encoder = nn.Linear(features, ENCODING_UNITS)
        self.gru = nn.GRU(ENCODING_UNITS, MEMORY_UNITS)
        self.gru.bias_hh_l0.data[MEMORY_UNITS : 2 * MEMORY_UNITS] = torch.linspace(-1, 4, MEMORY_UNITS)  # short to long
        self.first = nn.Linear((2 + FOLLOWERS_READ) * ENCODING_UNITS + 2 * MEMORY_UNITS, 64)
        self.second = nn.Linear(64, 32)
        self.output = output_layer(32)

    def forward(self, features: Tensor, asked: Tensor, followers: Tensor) -> Tensor:
        """`asked` counts through the pulses of all runs."""
        runs = features.shape[1]
        encodings = torch.relu(self.encoder(features)) * self.dropout(runs, ENCODING_UNITS)
        memories = self.gru(encodings)[0].flatten(0, 1)
        padded = nn.functional.pad(encodings, (0, 0, 0, 0, 1, 0)).flatten(0, 1)  # row 0 stands for no pulse
        places = torch.arange(2 + FOLLOWERS_READ)
        neighbours = torch.where(places - 1 <= followers[:, None], asked[:, None] + places * runs, 0)
        moments = torch.stack([asked, asked + followers * runs], 1)
        parts = (padded.index_select(0, neighbours.view(-1)), memories.index_select(0, moments.view(-1)))
        units = torch.relu(self.first(torch.cat([part.view(len(asked), -1) for part in parts], 1)))
        units = torch.relu(self.second(units * self.dropout(runs, units.shape[1])[asked % runs]))
        return torch.as_tensor(self.output(units))

    def memory_table(self, scaling: Scaling) -> Table:
        encoder, gru = scaling.folded_into(network_of(self.encoder)), self.gru.state_dict()
        layers = [(encoder.biases[0], encoder.weights[0])]
        layers += [(gru[f"bias_{part}_l0"].numpy(), gru[f"weight_{part}_l0"].numpy().T) for part in ("ih", "hh")]
        weights = np.concatenate([np.vstack(layer).ravel() for layer in layers])
        return Table([self.encoder.in_features, ENCODING_UNITS, MEMORY_UNITS, 0], weights)


def fit_context(every: list[Examples], recipe: ContextRecipe) -> tuple[Table, Network]:
    """The recurrent network, and the one that reads it."""
    rng, length = np.random.default_rng(recipe.seed), recipe.run_pulses
    torch.manual_seed(recipe.seed)
    kinds = (("paired", "af"), ("ppg-strips",), ("synthetic",))
    sources = [RunSource([examples for examples in every if examples.source in kind], length) for kind in kinds]
    scaling, jitter = Scaling.of(sources[2].all.features), Noise.jitter(rng, recipe.jitter)
    model = ContextNetwork(len(scaling.mean), Noise.dropout(rng, recipe.dropout))

    def loss() -> Tensor:
        drawn = [source.draw(rng, count) for source, count in zip(sources, recipe.runs)]
        features = scaling(np.hstack([runs.features for runs in drawn]))
        answers = Answers.joined([runs.answers for runs in drawn], axis=1)
        followers = np.hstack([runs.followers for runs in drawn])
        chances = np.where(np.hstack([runs.plain for runs in drawn]) & (answers.strip < 0), KEPT_PLAIN, 1)
        followed = np.arange(length)[:, None] + followers < length
        asked = answers.known & (rng.random(chances.shape) < chances) & followed
        outputs = model(features + jitter(*features.shape), torch.from_numpy(np.flatnonzero(asked)),
                        torch.from_numpy(followers[asked]))
        return ectopy_loss(outputs, replace(answers, weight=answers.weight / chances)[asked]) / sum(recipe.runs)

    minimise(model, loss, recipe.steps, recipe.rate, recipe.decay)
    return model.memory_table(scaling), network_of(model.first, model.second, model.output)
