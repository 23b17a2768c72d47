"""Takes away each rule, and each family of rules, and measures on `dev` what is lost."""

import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch

from benchmarks.certainty.replay import Replay, without
from benchmarks.common.intervals import total_with_interval
from benchmarks.common.page import argument_parser, replace_table, table
from benchmarks.common.trials import Trials
from rule_server.languages.language import Language
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.reasoning.knowledge_base import KnowledgeBase, load_knowledge
from rule_server.reasoning.rule_files import Construct
from signal_server.model_folders import SHIPPED_MODELS, load_model
from sonayomi import Client, InputError, Reading
from sonayomi.annotations.labels import Segment
from sonayomi.corpus.corpora import LabelledCorpus
from sonayomi.evaluation.marks import label_marks
from sonayomi.evaluation.phone_errors import align, fold
from sonayomi_wire.v1.recognizer_pb2 import Options, StreamRequest

_MACHINERY = ("engine", "search")  # without one of these there is no result to measure
_LONGEST_ERROR_MS = 100.0  # so that one lost word does not speak for a rule
_EDGE_ACTIONS = {"place", "place-far", "place-assuming", "place-far-assuming"}
_EVIDENCE_ACTIONS = {"weigh", "demand", "suffice"}


class Task(NamedTuple):
    title: str
    corpus: str
    language: str
    is_aligned: bool = False
    integration: str = ""
    most_files: int | None = None


TASKS = (
    Task("English edges", "en-timit", "en", is_aligned=True),
    Task("Sung edges", "ja-songs", "ja", is_aligned=True),
    Task("IPA edges", "world-words", "ipa", is_aligned=True, most_files=150),
    Task("English labels", "en-timit", "en"),
    Task("Japanese labels", "ja-sentences", "ja", most_files=30),
    Task("`reject-filter` labels", "ja-words", "ja", integration="reject-filter", most_files=80),
)


def _edge_errors_ms(reading: Reading, labels: Sequence[Segment], language: Language) -> list[float]:
    wanted = fold((label.phoneme for label in labels), language)
    given = fold((phoneme.phoneme for phoneme in reading.phonemes), language)
    errors_ms = []
    for one, other in align([symbol for _, symbol in wanted], [symbol for _, symbol in given]):
        if one is not None and other is not None and wanted[one][1] == given[other][1]:
            label = labels[wanted[one][0]]
            phoneme = reading.phonemes[given[other][0]]
            errors_ms += [1000 * abs(label.start_seconds - phoneme.start), 1000 * abs(label.end_seconds - phoneme.end)]
    return [min(error_ms, _LONGEST_ERROR_MS) for error_ms in errors_ms]


class Bed:
    """One task's recordings. A loss is a file's summed boundary error in ms, or its phone errors and Brier score."""

    def __init__(self, task: Task, corpus: Path) -> None:
        self.task = task
        self.knowledge = load_knowledge(task.language)
        language = self.knowledge.language
        model = load_model(SHIPPED_MODELS / task.language)
        items = {x.entry.id: x for x in LabelledCorpus(corpus / task.corpus / "manifest.tsv", language).read("dev")}
        reader = TranscriptReader(language)
        pool = without(self.knowledge, ())
        self._replays: list[tuple[Replay, Sequence[Segment], Sequence[str], Collection[str]]] = []
        self._losses = []
        self.count = 0
        for entry, samples in Trials(corpus, "dev", lambda _: Client(), task.most_files).takes(task.corpus):
            labels = items[entry.id].labels or ()
            said = entry.phones or [label.phoneme for label in labels if label.phoneme != "pau"]
            start = StreamRequest.Start(options=Options(integration=task.integration))
            if task.is_aligned and task.corpus == "en-timit":
                start.text = entry.text
            elif task.is_aligned:
                start.phonemes = " ".join(said)
                start.options.phonemic = language.is_open
            replay = Replay(samples, start, model, reader)
            try:
                reading = replay.read(pool, explain=True)
            except InputError:
                continue  # a refused transcript never reaches the rules
            self._replays.append((replay, labels, said, reading.rule_firings.keys()))
            self._losses.append(self._loss(reading, labels, said))
            self.count += len(_edge_errors_ms(reading, labels, language) if task.is_aligned else said)

    def _loss(self, reading: Reading, labels: Sequence[Segment], said: Sequence[str]) -> tuple[float, float]:
        language = self.knowledge.language
        if self.task.is_aligned:
            return sum(_edge_errors_ms(reading, labels, language)), 0.0
        heard = (phoneme.phoneme for phoneme in reading.phonemes)
        wanted = [label for _, label in fold(said, language)]
        given = [label for _, label in fold(heard, language)]
        pairs = align(wanted, given)
        errors = sum(one is None or other is None or wanted[one] != given[other] for one, other in pairs)
        marks = label_marks(reading.phonemes, said, language)
        return errors, sum((phoneme.certainty - is_right) ** 2 for phoneme, is_right in marks)

    def losses_without(self, rules: Collection[str]) -> np.ndarray | None:
        """Files by the two losses: how much more there is of each. None if none of the rules ever fires."""
        fired_by_file = (set(fired) for *_, fired in self._replays)
        touched = [number for number, fired in enumerate(fired_by_file) if not fired.isdisjoint(rules)]
        if not touched:
            return None
        pool = without(self.knowledge, rules)
        changes = np.zeros((len(self._replays), 2))
        for number in touched:
            replay, labels, said, _ = self._replays[number]
            changes[number] = np.subtract(self._loss(replay.read(pool), labels, said), self._losses[number])
        return changes


def family_of(rule: Construct) -> str:
    folder = rule.path.parent.name
    if folder == "paper" or rule.path.stem == "mora":
        if rule.path.stem == "cue":
            return "Cues"
        return "Moras" if folder == "ja" else "Determination"
    if rule.heads & _EDGE_ACTIONS:
        return f"Edges, `{folder}/`"
    if "segment" in rule.heads and rule.heads & _EVIDENCE_ACTIONS:
        return "Identity evidence"
    return "Landmarks, variants and names"


def phonetic_rules(knowledge: KnowledgeBase) -> list[Construct]:
    reading_rules = (rule for rule in knowledge.rules.values() if rule.name not in knowledge.checking_rules)
    rules = (rule for rule in reading_rules if rule.path.parent.name not in _MACHINERY)
    return [rule for rule in rules if family_of(rule) != "Determination"]


def families(beds: Sequence[Bed]) -> str:
    members = defaultdict[str, set[str]](set)
    for rule in (rule for bed in beds for rule in phonetic_rules(bed.knowledge)):
        members[family_of(rule)].add(rule.name)

    def cell(bed: Bed, rules: set[str]) -> str:
        changes = bed.losses_without(rules)
        scale = (1 if bed.task.is_aligned else 100) / bed.count
        return "" if changes is None else total_with_interval(changes[:, 0] * scale)

    rows = []
    for name, rules in sorted(members.items()):
        cells = [cell(bed, rules) for bed in beds]
        rows.append([name, len(rules), *cells])
    return table(["Without", "Rules", *(bed.task.title for bed in beds)], rows)


def each_rule(beds: Sequence[Bed], write: Callable[[str], object]) -> None:
    write("task\trule\tfamily\tfiles_changed\tloss\tbrier")
    for bed in beds:
        for rule in phonetic_rules(bed.knowledge):
            if (changes := bed.losses_without([rule.name])) is not None:
                changed = np.count_nonzero(changes[:, 0])
                (loss, brier) = changes.sum(axis=0)
                write(f"{bed.task.title}\t{rule.name}\t{family_of(rule)}\t{changed}\t{loss:.1f}\t{brier:.3f}")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.epilog = "With the name `each`, a line for every rule and task is printed, and no page is changed."
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    beds = [Bed(task, arguments.corpus.resolve()) for task in TASKS]
    if "each" in arguments.names:
        each_rule(beds, lambda line: print(line, flush=True))
    else:
        text = families(beds)
        sys.stdout.write(text)
        replace_table(arguments.docs, "families", text)


if __name__ == "__main__":
    main()
