"""Fits the patient network, which weighs the other two's answers against the patient's clusters (src/ppg/ectopy.c).

It must learn how far to trust those two on a patient whom they have not seen. So each recording is run through networks
that were fitted without its fold, which also calibrates the probabilities that come out."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn

from ecg.network import Network
from ppg.analyser import Analyser
from ppg.ectopy_truth import NORMAL, OWN, VENTRICULAR, answers_for
from ppg.learning import Lottery, Noise, Scaling, log_chance_of, minimise, network_of
from ppg.recording import Flags, Floats, Recording

PLACE, MEAN_LOG_ODDS = 0, slice(1, 3)  # among the features
# Below these log odds a normal beat is beyond doubt. Only this share of those is kept, and weighed up in return.
DOUBTLESS_LOG_ODDS, KEPT_DOUBTLESS = -5, 0.03
CALIBRATION_BANDS = (0.1, 0.25, 0.4, 0.6, 0.8, 1)


@dataclass
class PatientRecipe:
    steps: int = 3000
    rows: int = 512
    jitter: float = 0.1
    dropout: float = 0.2
    rate: float = 3e-3
    decay: float = 1
    seed: int = 1


@dataclass
class Cases:
    fold: int | None
    features: Floats
    possible: Flags
    weights: Floats


def cases_in(analyser: Analyser, recording: Recording, taught_until_s: float, rng: Generator) -> Cases | None:
    """While the ECG is there, the oximeter's labels matter little, so only those after it are kept."""
    asked = analyser.run(recording, "patient", taught_until_s=taught_until_s).questions["patient"]
    if len(asked.times_s) < 20:
        return None
    places = asked.features[:, PLACE].astype(int)
    pulses_s, pulses = np.unique(asked.times_s, return_inverse=True)
    answers = answers_for(recording, pulses_s, np.zeros(len(pulses_s), bool))
    possible = answers.possible[pulses, places]
    doubtless = possible[:, NORMAL] & (asked.features[:, MEAN_LOG_ODDS].max(1) < DOUBTLESS_LOG_ODDS)
    chances = np.where(doubtless, KEPT_DOUBTLESS, 1)
    kept = ~possible.all(1) & (rng.random(len(places)) < chances) & (asked.times_s > taught_until_s)
    weights = np.where((places == OWN) | ~possible[:, NORMAL], answers.weight[pulses], 1) / chances
    return Cases(recording.fold, asked.features[kept].astype(np.float32), possible[kept], weights[kept])


def all_cases(analyser: Analyser, recordings: list[Recording]) -> list[Cases]:
    """Each recording with an ECG, once untaught and twice taught for a part of its length."""
    rng = np.random.default_rng(1)
    runs = [(r, share * r.due_s[-1]) for r in recordings if r.source in ("paired", "af")
            for share in (0, rng.uniform(0.05, 0.45), rng.uniform(0.45, 0.85))]
    return [cases for recording, until_s in runs if (cases := cases_in(analyser, recording, until_s, rng))]


class PatientNetwork(nn.Module):
    """It starts by changing nothing."""

    def __init__(self, features: int, dropout: Noise):
        super().__init__()
        self.dropout, self.first, self.output = dropout, nn.Linear(features, 32), nn.Linear(32, 2)
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def forward(self, features: Tensor) -> Tensor:
        units = torch.relu(self.first(features))
        return torch.as_tensor(self.output(units * self.dropout(*units.shape)))


def fit_patient(every: list[Cases], recipe: PatientRecipe) -> Network:
    rng = np.random.default_rng(recipe.seed)
    torch.manual_seed(recipe.seed)
    features, possible, weights = (
        np.concatenate([getattr(cases, name) for cases in every]) for name in ("features", "possible", "weights")
    )
    drawn, rest = Lottery(np.minimum(weights, 1)), torch.from_numpy(np.maximum(weights, 1)).float()
    scaling, jitter = Scaling.of(features), Noise.jitter(rng, recipe.jitter)
    model = PatientNetwork(features.shape[1], Noise.dropout(rng, recipe.dropout))

    def loss() -> Tensor:
        rows = drawn.draw(rng, recipe.rows)
        inputs = scaling(features[rows])
        log_odds = torch.from_numpy(features[rows, MEAN_LOG_ODDS]) + model(inputs + jitter(*inputs.shape))
        log_chances = log_chance_of(log_odds, torch.from_numpy(possible[rows]).float())
        return -(rest[torch.from_numpy(rows)] * log_chances).mean()

    minimise(model, loss, recipe.steps, recipe.rate, recipe.decay)
    return scaling.folded_into(network_of(model.first, model.output))


def print_calibration(held_out: list[tuple[Network, Cases]]) -> None:
    """Beats count as in the fit, where a patient with very many counts for less."""
    odds = np.exp(np.vstack([c.features[:, MEAN_LOG_ODDS] + network(c.features) for network, c in held_out]))
    said = odds[:, 1] / (1 + odds.sum(1))
    is_vpb = np.concatenate([cases.possible[:, VENTRICULAR] for _, cases in held_out])
    weights = np.concatenate([cases.weights for _, cases in held_out])
    print("Held out: the mean probability of a VPB, and how many were VPBs")
    for low, high in pairwise(CALIBRATION_BANDS):
        band = (said >= low) & (said < high)
        mean, observed = (np.average(values[band], weights=weights[band]) for values in (said, is_vpb))
        print(f"  {low:.2f} to {high:.2f}: {mean:.2f}, {observed:.2f}")
