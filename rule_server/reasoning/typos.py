"""Finds misspelt names in rules. CLIPS takes any symbol, so such a rule would load and never fire."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rule_server.languages.language import Language
from rule_server.languages.loading import language_tables, load_language
from rule_server.reasoning.knowledge_base import KnowledgeBase, load_knowledge
from rule_server.reasoning.mentions import Mention, find_mentions, slot_kind
from rule_server.reasoning.rule_files import Construct, head_of, nearest_name, suggestion, text_of
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Contour, PeaksQuery

_FIXED_NAMES = {
    "fact": {"never", "initial-fact"},  # a rule is switched off with (never)
    "cue class": {"silence"},
    "neighbour": {"devoiced"},
    "truth value": {"TRUE", "FALSE"},
    "shape": {name.lower() for name, _ in PeaksQuery.Shape.items()},
    "contour": {spelling for name, _ in Contour.Kind.items() for spelling in (name, name.lower())},
}
_CLASS_KINDS = ("class", "cue class", "neighbour")
_COINED_KINDS = ("fact", "stage", "variant", "landmark")  # an action brings such a name into being
_SLIP_LIKENESS = 0.8  # a name that a rule coins is taken for a typo only if it is this like another


class Typo(NamedTuple):
    """A name that stands for nothing. Its text has the file, the line and the nearest name."""

    construct: Construct
    line: int
    problem: str
    is_forbidden_value: bool  # by the `allowed-values` of a slot

    def __str__(self) -> str:
        return f"{self.construct.path}:{self.line}: {self.problem}"


def check_rules(user_folders: Sequence[Path] = ()) -> list[str]:
    """Load every language, and return `typo_warnings`."""
    return typo_warnings([load_knowledge(code, user_folders) for code in language_tables(user_folders)])


def typo_warnings(knowledge_bases: Sequence[KnowledgeBase]) -> list[str]:
    """One for each typo in the user's folders. A typo in the shipped rules is an error."""
    typos = find_typos(knowledge_bases)
    for typo in typos:
        if typo.construct.is_shipped:
            raise InputError(str(typo))
    return list(dict.fromkeys(map(str, typos)))


def find_typos(knowledge_bases: Sequence[KnowledgeBase]) -> list[Typo]:
    """Check all languages together, because a shared rule may name what only one of them has."""
    vocabulary = _Vocabulary(knowledge_bases)
    return [
        Typo(construct, construct.line_at(mention.offset), problem, is_forbidden_value="." in mention.kind)
        for construct, mentions in vocabulary.mentions
        for mention in mentions
        if (problem := vocabulary.problem_with(mention, construct))
    ]


def _phonemes_of(language: Language) -> set[str]:
    other_forms = (language.long, language.devoiced, language.palatalised)
    return set(language.class_of).union(*(forms.values() for forms in other_forms))


def _distinct_constructs(knowledge_bases: Iterable[KnowledgeBase]) -> Iterator[tuple[Construct, set[str]]]:
    """Each construct once, with the codes of the languages that load it."""
    constructs: dict[tuple[Path, str], Construct] = {}
    codes = defaultdict[tuple[Path, str], set[str]](set)
    for knowledge in knowledge_bases:
        for construct in knowledge.constructs:
            constructs[construct.path, construct.source] = construct
            codes[construct.path, construct.source].add(knowledge.language.code)
    return ((construct, codes[key]) for key, construct in constructs.items())


class _Vocabulary:
    """The names that exist, by kind."""

    def __init__(self, knowledge_bases: Sequence[KnowledgeBase]) -> None:
        self._names = defaultdict[str, set[str]](set, {kind: set(names) for kind, names in _FIXED_NAMES.items()})
        self._templates: dict[str, dict[str, str | None]] = {}
        self._phonemes_by_file: dict[Path, set[str]] = {}
        self._made = defaultdict[str, set[str]](set)
        self._sought = defaultdict[str, set[str]](set)

        shipped = {code: load_language(code) for code in language_tables()}
        in_use = {knowledge.language.code: knowledge.language for knowledge in knowledge_bases}
        for language in (*shipped.values(), *in_use.values()):
            self._names["trait"].update(language.traits)
            for kind in _CLASS_KINDS:
                self._names[kind].update(language.classes)
        for knowledge in knowledge_bases:
            self._names["membership function"].update(knowledge.memberships)
            self._names["rule"].update(knowledge.rules)

        constructs = list(_distinct_constructs(knowledge_bases))
        for construct, codes in constructs:
            self._learn_declarations(construct)
            if construct.path not in self._phonemes_by_file:
                # A user's table that replaces a shipped one must not turn shipped rules into errors.
                languages = shipped.values() if construct.is_shipped else [in_use[code] for code in codes]
                own = [language for language in languages if language.code in codes]
                self._phonemes_by_file[construct.path] = set[str]().union(*map(_phonemes_of, own or languages))

        self.mentions = [(construct, find_mentions(construct, self._templates)) for construct, _ in constructs]
        for _, mentions in self.mentions:
            for mention in mentions:
                (self._made if mention.is_made else self._sought)[mention.kind].add(mention.name)
        self._learn_coined_names()

    def problem_with(self, mention: Mention, construct: Construct) -> str | None:
        kind = mention.kind
        name = mention.name
        label = kind.rpartition(".")[2]
        known = self._phonemes_by_file[construct.path] if kind == "phoneme" else self._names[kind]
        if name not in known:
            return f"there is no {label} {name}{suggestion(name, known)}"
        if kind in _COINED_KINDS and name not in self._sought[kind] and name not in self._declared(kind):
            # A shipped rule must not fail for the sake of a like name in a user's.
            sought = self._sought_by_shipped(kind) if construct.is_shipped else self._sought[kind]
            if meant := nearest_name(name, sought, least_likeness=_SLIP_LIKENESS):
                return f"no rule looks for the {label} {name}; did you mean {meant}?"
        return None

    def _declared(self, kind: str) -> Iterable[str]:
        return self._templates if kind == "fact" else ()

    def _sought_by_shipped(self, kind: str) -> set[str]:
        shipped = (mention for construct, mentions in self.mentions if construct.is_shipped for mention in mentions)
        return {mention.name for mention in shipped if mention.kind == kind and not mention.is_made}

    def _learn_declarations(self, construct: Construct) -> None:
        if construct.kind == "deftemplate":
            self._learn_template(construct)
        elif construct.kind == "defglobal":
            for variable, value in zip(construct.form, construct.form[2:], strict=False):
                if text_of(variable).endswith("stages*") and isinstance(value, list):
                    self._names["stage"].update(map(text_of, value[1:]))

    def _learn_template(self, construct: Construct) -> None:
        template = construct.name
        self._names["fact"].add(template)
        slots = self._templates.setdefault(template, {})
        for slot in construct.form[2:]:
            if not isinstance(slot, list) or len(slot) < 2:
                continue
            name = text_of(slot[1])
            self._names[f"slot of {template}"].add(name)
            slots[name] = slot_kind(template, name) if construct.is_shipped else None
            for attribute in slot[2:]:
                if isinstance(attribute, list) and head_of(attribute) == "allowed-values":
                    allowed = set(map(text_of, attribute[1:]))
                    if "?VARIABLE" not in allowed:
                        slots[name] = f"{template}.{name}"
                        self._names[f"{template}.{name}"] |= allowed

    def _learn_coined_names(self) -> None:
        for kind in _COINED_KINDS:
            self._names[kind] |= self._made[kind]
        self._learn_agreed_names(_CLASS_KINDS)
        self._learn_agreed_names(("trait",))

    def _learn_agreed_names(self, kinds: Sequence[str]) -> None:
        """Rules may have a class or trait of their own, which one makes and another looks for."""
        made = set[str]().union(*(self._made[kind] for kind in kinds))
        sought = set[str]().union(*(self._sought[kind] for kind in kinds))
        known = set[str]().union(*(self._names[kind] for kind in kinds))
        agreed = {name for name in made & sought if not nearest_name(name, known, least_likeness=_SLIP_LIKENESS)}
        for kind in kinds:
            self._names[kind] |= agreed
