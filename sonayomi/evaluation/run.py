"""Evaluates a client on one split of a manifest."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from rule_server.for_clients import DEFAULT_INTEGRATION, Language
from sonayomi.annotations.labels import ReferenceLabels
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.batches.ordered import map_in_order
from sonayomi.client import Client
from sonayomi.evaluation.tally import REPORT_FORMAT_VERSION, Tally
from sonayomi.evaluation.word_errors import WordTally
from sonayomi.results import Reading
from sonayomi.word_search import WordSearch
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

_FOREIGN_SHARE = 0.05  # of labels that are not the language's, above which all are taken as IPA


class Evaluation:
    """Reads the references at once, so that a mistake in them shows before any server starts."""

    def __init__(self, manifest: Path, *, split: str, search: WordSearch | None = None) -> None:
        self._search, self.words = search, WordTally(search.nbest if search else 0)
        self._has_words = bool(search and (search.vocabulary, search.grammar) != (None, None))
        self._heading = {"format_version": REPORT_FORMAT_VERSION, "manifest": str(manifest), "split": split}
        self._entries = read_manifest(manifest, split=split)
        references = ReferenceLabels(manifest)
        self._labels = {entry.id: references.find(entry.id) for entry in self._entries}
        self._label_source = references.source
        for entry in self._entries:
            if self._has_words and not entry.text:
                raise InputError(f"{manifest}: {entry.id} has no text for the words to be compared with")
            if not self._has_words and not entry.phones and self._labels[entry.id] is None:
                raise InputError(f"{manifest}: {entry.id} has no phones and no time labels to be compared with")

    def run(
        self,
        client: Client,
        *,
        language: Language,
        integration: str | None,
        on_failure: Callable[[SonayomiError], None],
        aligning: bool = False,
    ) -> dict[str, Any]:
        def read(entry: Entry) -> Reading:
            if aligning:
                text, phonemes = (entry.text, None) if entry.text else (None, entry.phones)
                return client.align(
                    entry.audio, text, phonemes=phonemes, language=language.code, integration=integration, explain=True
                )
            return client.recognize(
                entry.audio,
                language=language.code,
                integration=integration,
                explain=not self._search,
                search=self._search,
            )

        symbols = [label.phoneme for labels in self._labels.values() for label in labels or ()]
        foreign = sum(language.plain(symbol) not in language.class_of for symbol in symbols)
        tally = Tally(language, reference_is_ipa=foreign > _FOREIGN_SHARE * len(symbols))
        for entry, outcome in map_in_order(read, self._entries, progress="evaluating"):
            if isinstance(outcome, UnavailableError):
                raise outcome
            if isinstance(outcome, SonayomiError):
                on_failure(outcome)
            tally.add(entry, reading := outcome if isinstance(outcome, Reading) else None, self._labels[entry.id])
            if self._has_words:
                self.words.add(entry.text, reading)
        settings = {
            "task": "align" if aligning else "recognize",
            "integration": integration or DEFAULT_INTEGRATION,
            "time_reference": self._label_source,
        }
        return (
            self._heading
            | settings
            | tally.report()
            | ({"word_search": {"all": self.words.report()}} if self._has_words else {})
        )
