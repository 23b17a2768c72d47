"""Trains a neural-fuzzy network: seeded with prior rules, widened with random ones, and pruned back."""

import numpy as np
import torch

from signal_server.features.arrays import Floats
from signal_server.papers.rescoring.cues import BASIC_CUES, CUES, FEATURES
from signal_server.papers.rescoring.fuzzy_network import FuzzyRules

_SIZES = (240, 100, 48, 24)
_STEPS = 500
_BATCH_FRAMES = 512
_PRUNING_FRAMES = 20_000
_VOICE, _POWER, _FORMANTS, _HISS, _MURMUR, _VALLEY, _UPPER_VALLEY, _RISE, *_ACTIVATIONS = range(
    len(BASIC_CUES), len(CUES)
)
_VOICE_BAR = 0
# Two conditions, each a cue, above (+1) or below (-1), and a value; and whether the feature is then there.
_PRIOR_RULES: dict[str, list[tuple[tuple[int, int, float], tuple[int, int, float], bool]]] = {
    "voiced": [
        ((_VOICE, 1, 0.6), (_VOICE_BAR, 1, -25), True),
        ((_VOICE, -1, 0.4), (_VOICE_BAR, -1, -25), False),
        ((_HISS, 1, 5), (_VOICE, -1, 0.5), False),
    ],
    "vowel": [
        ((_FORMANTS, 1, -15), (_UPPER_VALLEY, -1, 3), True),
        ((_MURMUR, 1, 18), (_VOICE, 1, 0.5), False),
        ((_FORMANTS, -1, -30), (_POWER, -1, -20), False),
    ],
    "fricative": [
        ((_HISS, 1, 0), (_POWER, 1, -30), True),
        ((_HISS, -1, -20), (_VOICE, 1, 0.6), False),
    ],
    "stop": [
        ((_VALLEY, 1, 12), (_RISE, 1, 15), True),
        ((_VALLEY, -1, 3), (_RISE, -1, 8), False),
    ],
}


def _error(outputs: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
    return -torch.log(1 - 0.999 * (outputs - targets).abs()).mean(dim=0)


def train_feature_network(feature: str, cues: Floats, is_present: np.ndarray, *, steps: int = _STEPS) -> FuzzyRules:
    """The prior rules are never pruned, and keep their cues and conclusions. The most useful rule comes first."""
    torch.manual_seed(0)
    frames = torch.from_numpy(cues)
    targets = torch.from_numpy(is_present).float()
    means = frames.mean(dim=0)
    spreads = frames.std(dim=0) + 1e-3
    own = _ACTIVATIONS[FEATURES.index(feature)]
    priors = list(_PRIOR_RULES[feature])
    if own < len(means):  # the comparison with the paper leaves the activations out
        priors += [((own, side, 0.5), (_POWER, 1, -60), side > 0) for side in (1, -1)]
    # In standard units, so that one learning rate suits every cue.
    chosen = torch.randint(len(means), (_SIZES[0], 2))
    centres = 0.5 * torch.randn(_SIZES[0], 2)
    slopes = 2 * torch.randn(_SIZES[0], 2).sign()
    logits = torch.zeros(_SIZES[0])
    for number, (*conditions, conclusion) in enumerate(priors):
        for side, (cue, direction, value) in enumerate(conditions):
            chosen[number, side] = cue
            slopes[number, side] = 3.0 * direction
            centres[number, side] = (value - means[cue]) / spreads[cue]
        logits[number] = 5.0 if conclusion else -5.0
    is_prior = torch.arange(_SIZES[0]) < len(priors)

    def rules() -> FuzzyRules:
        conclusions = torch.where(is_prior, logits.detach(), logits).sigmoid()
        return FuzzyRules(chosen, centres * spreads[chosen] + means[chosen], slopes / spreads[chosen], conclusions)

    for next_size in (*_SIZES[1:], _SIZES[-1]):
        optimiser = torch.optim.Adam([each.requires_grad_() for each in (centres, slopes, logits)])
        for step in range(steps):
            optimiser.param_groups[0]["lr"] = 0.08 * (1 - step / steps)
            batch = torch.randint(len(frames), (_BATCH_FRAMES,))
            optimiser.zero_grad()
            torch.autograd.backward(_error(rules().outputs(frames[batch]), targets[batch]))
            optimiser.step()
        with torch.no_grad():
            batch = torch.randint(len(frames), (_PRUNING_FRAMES,))
            harm = _error(rules().outputs_without_each(frames[batch]), targets[batch, None])
            kept = (harm + 1e3 * is_prior).argsort(descending=True)[:next_size]
            kept = kept[harm[kept].argsort(descending=True)]
            chosen, centres, slopes, logits, is_prior = (
                each[kept] for each in (chosen, centres, slopes, logits, is_prior)
            )
    return rules()
