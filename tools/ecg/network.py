"""Fits the networks of src/dsp/network.h: logistic outputs, Adam with weight decay, and dropout."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from ecg.corpus import Floats

BATCH = 512


@dataclass
class Network:
    weights: list[Floats]  # for each layer, inputs by units
    biases: list[Floats]

    @property
    def sizes(self) -> list[int]:
        return [len(self.weights[0]), *(len(bias) for bias in self.biases)]

    def __call__(self, inputs: Floats) -> Floats:
        for weights, bias in zip(self.weights[:-1], self.biases):
            inputs = np.maximum(inputs @ weights + bias, 0)
        return np.asarray(inputs @ self.weights[-1] + self.biases[-1])

    def table(self) -> Floats:
        """In the order that network_run reads."""
        hidden = [np.vstack([bias, weights]).ravel() for weights, bias in zip(self.weights[:-1], self.biases)]
        return np.concatenate([*hidden, np.vstack([self.biases[-1], self.weights[-1]]).T.ravel()])


@dataclass
class Recipe:
    hidden: tuple[int, int]
    batches: int
    decay: float
    dropout: float = 0
    jitter: float = 0  # noise on the inputs, in their standard deviations


def passing_first_input(inputs: int, outputs: int) -> Network:
    """Stands in for a network that is not fitted yet."""
    shapes = (inputs, 32), (32, 32), (32, outputs)
    network = Network([np.zeros(shape) for shape in shapes], [np.zeros(units) for _, units in shapes])
    network.weights[0][0, :2] = network.weights[2][:2, 0] = 1, -1
    network.weights[1][[0, 1], [0, 1]] = 1
    return network


def gradients(network: Network, inputs: Floats, targets: Floats, masks: list[Floats]) -> list[Floats]:
    """Of the cross-entropy, for the weights and then the biases. A target of NaN is not known."""
    layers = [inputs]
    for weights, bias, mask in zip(network.weights, network.biases, masks):
        layers.append(np.maximum(layers[-1] @ weights + bias, 0) * mask)
    error = expit(layers[-1] @ network.weights[-1] + network.biases[-1]) - targets
    error = np.where(np.isnan(error), 0, error) / np.float32(len(inputs))
    by_weight, by_bias = [], []
    for depth in (2, 1, 0):
        by_weight.append(layers[depth].T @ error)
        by_bias.append(error.sum(0))
        if depth:
            error = error @ network.weights[depth].T * (layers[depth] > 0) * masks[depth - 1]
    return by_weight[::-1] + by_bias[::-1]


def fit(inputs: Floats, targets: Floats, importance: Floats, recipe: Recipe) -> Network:
    """Rows are drawn in proportion to their importance."""
    rng = np.random.default_rng(1)
    sample = inputs[:: max(1, len(inputs) // 50000)].astype(np.float32)
    mean, spread = sample.mean(0), sample.std(0) + np.float32(0.02)
    sizes = [inputs.shape[1], *recipe.hidden, targets.shape[1]]
    network = Network(
        [(rng.standard_normal((a, b)) / np.sqrt(a)).astype(np.float32) for a, b in zip(sizes, sizes[1:])],
        [np.zeros(size, np.float32) for size in sizes[1:]],
    )
    values = network.weights + network.biases
    momentum, power = ([np.zeros_like(value) for value in values] for _ in range(2))
    # Windows into these pools stand in for fresh random numbers, which would cost more than the fit itself.
    pool = 16 * BATCH
    kept = [(rng.random((pool + BATCH, n)) >= recipe.dropout) / np.float32(1 - recipe.dropout) for n in recipe.hidden]
    jitter = recipe.jitter * rng.standard_normal((pool + BATCH, sizes[0]), np.float32)
    drawn = np.repeat(np.arange(len(inputs)), rng.multinomial(BATCH * recipe.batches, importance / importance.sum()))
    for step, rows in enumerate(rng.permutation(drawn).reshape(-1, BATCH), 1):
        start = rng.integers(pool)
        window = slice(start, start + BATCH)
        batch = (inputs[rows].astype(np.float32) - mean) / spread + jitter[window]
        rate = 0.005 * min(step / 200, 1 - step / recipe.batches)
        slopes = gradients(network, batch, targets[rows], [mask[window] for mask in kept])
        for value, slope, first, second in zip(values, slopes, momentum, power):
            first += 0.1 * (slope - first)
            second += 0.01 * (slope * slope + 1e-16 - second)
            value -= rate * (first / np.sqrt(second) + (recipe.decay * value if value.ndim == 2 else 0))
    network.weights[0] /= spread[:, None]
    network.biases[0] -= mean @ network.weights[0]
    return network
