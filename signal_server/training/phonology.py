"""What training needs to know about a language. The rule server's tables are the source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Phonology:
    code: str
    class_of: Mapping[str, str]
    # For each of Komori's small networks, its phonemes in groups of similar ones.
    small_network_groups: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    # For a unit with no output of its own there, the outputs that stand for its front and its rear.
    small_network_outputs: Mapping[str, Sequence[str]] = field(default_factory=dict)
    is_open: bool = False  # its units serve any language, so the recordings may be in one that is new to the model
