"""Everything that the rule server knows about one language, with a user's additions laid over it."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

from rule_server.languages.language import LANGUAGE_FILE, Language
from rule_server.languages.loading import language_tables, load_language
from rule_server.languages.tables import SHIPPED_KNOWLEDGE, read_table
from rule_server.reasoning.calibration import Calibration, parse_calibrations
from rule_server.reasoning.integrations import Integration, Suitability, update_integrations
from rule_server.reasoning.memberships import Membership, parse_memberships
from rule_server.reasoning.rule_files import Construct, read_constructs, suggestion
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError

MEMBERSHIPS_FILE = "memberships.toml"
INTEGRATIONS_FILE = "integrations.toml"
SUITABILITY_FILE = "suitability.toml"
CERTAINTY_FILE = "certainty.toml"
_LARGE_CERTAINTY_FILE = "certainty-large.toml"
_RETIRED = SHIPPED_KNOWLEDGE / "retired"
_NAME_SLOT = re.compile(r"\(name\s+([^()]+?)\s*\)")
_ASSUMED_VARIANT = re.compile(r"\(assume-variant \S+ (\S+)")
_SHARED_FOLDERS = ("search", "phonetics", "paper", "measures")
# The shipped rules make these facts only where they need them. A user's rule that reads one gets them everywhere.
_SPARED_FACTS = {
    "cue": ("cue", "onset"),
    "segment": ("segment", "pairing", "belief", "rule-cf", "landmark", "check-formants"),
}


@dataclass
class KnowledgeBase:
    language: Language
    constructs: list[Construct] = field(default_factory=list)
    memberships: dict[str, Membership] = field(default_factory=dict)
    integrations: dict[str, Integration] = field(default_factory=dict)
    suitability: Suitability = field(default_factory=Suitability)
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    large_calibrations: dict[str, Calibration] = field(default_factory=dict)  # those in which the large model differs

    @cached_property
    def rules(self) -> dict[str, Construct]:
        """By name. As in CLIPS, a later rule replaces an earlier one of the same name."""
        return {construct.name: construct for construct in self.constructs if construct.kind == "defrule"}

    @cached_property
    def wanted_facts(self) -> list[str]:
        words = {word for each in self.constructs if not each.is_shipped for word in each.heads}
        return [wanted for wanted, names in _SPARED_FACTS.items() if words.intersection(names)]

    @cached_property
    def pronouncing_rules(self) -> set[str]:
        """Those that read a transcript's words before the search."""
        return {name for name, rule in self.rules.items() if "spoken-form" in rule.heads}

    @cached_property
    def checking_rules(self) -> set[str]:
        """Those that check a speech model's text against the sound."""
        return {name for name, rule in self.rules.items() if rule.heads & {"amend", "offer-filler"}}

    def integration(self, name: str) -> Integration:
        if name not in self.integrations:
            raise InputError(f"unknown integration {name[:40]!r}; there is {', '.join(self.integrations)}")
        return self.integrations[name]

    def calibrations_for(self, acoustic_model: str) -> dict[str, Calibration]:
        return self.calibrations | self.large_calibrations if acoustic_model == LARGE else self.calibrations

    def add_files(self, paths: Iterable[Path]) -> None:
        for path in paths:
            if path.suffix.lower() == ".clp":
                self.constructs += read_constructs(path)
            elif path.name == MEMBERSHIPS_FILE:
                self.memberships |= parse_memberships(read_table(path))
            elif path.name == INTEGRATIONS_FILE:
                update_integrations(self.integrations, read_table(path))
            elif path.name == SUITABILITY_FILE:
                self.suitability.update(read_table(path))
            elif path.name == CERTAINTY_FILE:
                self._add_calibrations(path)
            elif path.name == _LARGE_CERTAINTY_FILE:
                self.large_calibrations |= parse_calibrations(read_table(path))
            elif path.suffix == ".toml" and path.name != LANGUAGE_FILE:
                tables = f"{MEMBERSHIPS_FILE}, {INTEGRATIONS_FILE}, {SUITABILITY_FILE} and {CERTAINTY_FILE}"
                raise InputError(f"{path}: the tables are {tables}")

    def _add_calibrations(self, path: Path) -> None:
        """A user's table was fitted with the user's model, so it holds whichever size that is."""
        calibrations = parse_calibrations(read_table(path))
        self.calibrations |= calibrations
        if not path.is_relative_to(SHIPPED_KNOWLEDGE):
            self.large_calibrations |= calibrations


def _files_in(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!.]*"))


@cache
def _functions_in(path: Path) -> dict[str, Membership]:
    return parse_memberships(read_table(path))


def _of_a_shipped_language(name: str) -> dict[str, Membership]:
    """A rule that was copied from a shipped language's folder, of this release or an earlier, finds its function."""
    for folder in (*(table.parent for table in language_tables().values()), _RETIRED):
        path = folder / MEMBERSHIPS_FILE
        if path.exists() and name in (functions := _functions_in(path)):
            return {name: functions[name]}
    return {}


def _retired_variants_named_by(constructs: Sequence[Construct]) -> Iterator[Construct]:
    named = {name for each in constructs if not each.is_shipped for name in _NAME_SLOT.findall(each.text)}
    replaced = {each.name for each in constructs}
    if not named:
        return
    for rule in read_constructs(_RETIRED / "variants.clp"):
        made = set(_ASSUMED_VARIANT.findall(rule.text))
        if rule.name not in replaced and any(made.intersection(re.split("[|&~]", names)) for names in named):
            yield rule


def _is_idle(construct: Construct, memberships: Mapping[str, Membership]) -> bool:
    """Training may find that a measurement says nothing in some language. A rule that only weighs it is left out."""
    functions = [memberships[name] for name in construct.memberships]
    only_weighs = construct.is_shipped and "segment" in construct.heads and all(each.shape for each in functions)
    return bool(functions) and only_weighs and not any(any(each.certainties) for each in functions)


def load_knowledge(language_code: str, user_folders: Sequence[Path] = ()) -> KnowledgeBase:
    """Read the shipped folders and then the user's. In each, a sub-folder named for the language comes last."""
    knowledge = KnowledgeBase(load_language(language_code, user_folders))
    knowledge.add_files(_files_in(SHIPPED_KNOWLEDGE / "engine"))
    # By name across the three folders: CLIPS breaks ties by the order of loading, which must not hang on the folder.
    shared = (path for name in _SHARED_FOLDERS for path in _files_in(SHIPPED_KNOWLEDGE / name))
    knowledge.add_files(sorted(shared, key=lambda path: path.stem))
    knowledge.add_files(SHIPPED_KNOWLEDGE / name for name in knowledge.language.borrows)
    knowledge.add_files(_files_in(SHIPPED_KNOWLEDGE / language_code))
    knowledge.add_files(_files_in(SHIPPED_KNOWLEDGE / "transcribing"))
    for folder in user_folders:
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder of rules")
        knowledge.add_files(_files_in(folder))
        knowledge.add_files(_files_in(folder / language_code))
    knowledge.constructs += list(_retired_variants_named_by(knowledge.constructs))
    for construct in knowledge.constructs:
        if construct.kind == "defrule" and not construct.docstring:
            raise InputError(f"{construct.place}: the rule {construct.name} needs a docstring, for explanations")
        for name, line in construct.memberships.items():
            if name not in knowledge.memberships:
                knowledge.memberships |= _of_a_shipped_language(name)
            if name not in knowledge.memberships:
                nearest = suggestion(name, knowledge.memberships)
                raise InputError(f"{construct.path}:{line}: there is no membership function {name}{nearest}")
    knowledge.constructs = [each for each in knowledge.constructs if not _is_idle(each, knowledge.memberships)]
    return knowledge
