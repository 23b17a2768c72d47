"""A neural-fuzzy network: rules of two conditions, each of which is a sigmoid membership function of one cue."""

from collections.abc import Iterator
from typing import NamedTuple

import torch

from signal_server.acoustic.model import Model
from signal_server.features.arrays import Floats
from signal_server.papers.rescoring.cues import CUES, FEATURES

_DEFAULT_TRUTH = 0.02  # of a rule that says one half, for frames where no other holds


class FuzzyRules(NamedTuple):
    """The first three are rules by conditions. A negative slope means that the cue is low."""

    cues: torch.Tensor
    centres: torch.Tensor
    slopes: torch.Tensor
    conclusions: torch.Tensor  # from 0 to 1

    @classmethod
    def from_table(cls, table: Floats) -> "FuzzyRules":
        columns = torch.from_numpy(table)
        return cls(columns[:, :2].long(), columns[:, 2:4], columns[:, 4:6], columns[:, 6])

    def as_table(self) -> Floats:
        return torch.column_stack([self.cues.float(), self.centres, self.slopes, self.conclusions]).detach().numpy()

    def truths(self, frames: torch.Tensor) -> torch.Tensor:
        """Frames by rules: Łukasiewicz's conjunction of the two memberships."""
        return (torch.sigmoid((frames[:, self.cues] - self.centres) * self.slopes).sum(dim=2) - 1).relu()

    def outputs(self, frames: torch.Tensor) -> torch.Tensor:
        """The centre of gravity of the rules' conclusions."""
        truths = self.truths(frames)
        return (truths @ self.conclusions + _DEFAULT_TRUTH / 2) / (truths.sum(dim=1) + _DEFAULT_TRUTH)

    def outputs_without_each(self, frames: torch.Tensor) -> torch.Tensor:
        truths = self.truths(frames)
        votes = truths * self.conclusions
        rest = truths.sum(dim=1, keepdim=True) - truths + _DEFAULT_TRUTH
        return (votes.sum(dim=1, keepdim=True) - votes + _DEFAULT_TRUTH / 2) / rest

    def in_words(self, feature: str) -> Iterator[str]:
        def condition(cue: int, centre: float, slope: float) -> str:
            name, unit = CUES[cue]
            digits, flat_width = (0, 100) if unit else (2, 5)
            if abs(slope) * flat_width < 2:
                return f"(half true, whatever {name} is)"
            # Across the stated width on each side, the membership goes from 0.12 to 0.88.
            value = f"{centre:.{digits}f} (±{2 / abs(slope):.{digits}f}) {unit}".rstrip()
            return f"{name} is {'above' if slope > 0 else 'below'} {value}"

        for cues, centres, slopes, conclusion in zip(*(part.tolist() for part in self), strict=True):
            yield f"IF {' AND '.join(map(condition, cues, centres, slopes))} THEN {feature} is {conclusion:.2f}"


def feature_rules_in_words(model: Model) -> list[list[str]]:
    """For each phonetic feature, the rules that detect it."""
    return [list(FuzzyRules.from_table(model.table(f"rules-{name}")).in_words(name)) for name in FEATURES]
