"""Evaluates a client on one split of a manifest or a folder."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from rule_server.for_clients import DEFAULT_INTEGRATION, PAUSE, Language, pronouncer
from sonayomi.corpus.corpora import Item, LabelledCorpus
from sonayomi.corpus.jobs import AnyClient, Job, Outcome
from sonayomi.corpus.recordings import Recording
from sonayomi.corpus.runner import CorpusRunner
from sonayomi.evaluation.tally import REPORT_FORMAT_VERSION, Tally
from sonayomi.evaluation.word_errors import WordTally
from sonayomi.options import AlignOptions, RecognizeOptions
from sonayomi.results import Reading
from sonayomi.word_search import WordSearch
from sonayomi_wire.errors import InputError, SonayomiError

_FOREIGN_SHARE = 0.05  # of labels that are not the language's, above which all are taken as IPA


class Evaluation:
    """Reads the references at once, so that a mistake in them shows before any server starts."""

    def __init__(
        self,
        manifest: Path,
        *,
        split: str,
        search: WordSearch | None = None,
        language: Language | None = None,
        on_problem: Callable[[str], object] = warnings.warn,
    ) -> None:
        self._search = search
        self._on_problem = on_problem
        self.words = WordTally(search.nbest if search else 0)
        self._has_words = bool(search and (search.vocabulary, search.grammar) != (None, None))
        self._heading = {"format_version": REPORT_FORMAT_VERSION, "manifest": str(manifest), "split": split}
        corpus = LabelledCorpus(manifest, language, on_problem=on_problem)
        self._items = corpus.read(split)
        self._label_source = corpus.label_source
        self._pronounces_text = corpus.is_plain_folder
        for item in self._items:
            entry = item.entry
            if self._has_words and not entry.text:
                raise InputError(f"{manifest}: {entry.id} has no text for the words to be compared with")
            has_reference = entry.phones or item.labels is not None or item.words or self._pronounces_text
            if not self._has_words and not has_reference:
                raise InputError(f"{manifest}: {entry.id} has no phones and no time labels to be compared with")

    @property
    def recording_count(self) -> int:
        return len(self._items)

    def _with_phones(self, language: Language, *, labels_are_ipa: bool) -> tuple[list[Item], str | None]:
        """Give each recording a string of phonemes to be compared with, and say where those came from."""
        items = []
        sources = set()
        pronounce = None
        for item in self._items:
            phones = item.entry.phones
            if phones:
                sources.add("given phones")
            elif item.labels and not labels_are_ipa:
                phones = tuple(label.phoneme for label in item.labels if label.phoneme != PAUSE)
                sources.add("time labels")
            elif not item.labels and not self._has_words:
                pronounce = pronouncer(language) if pronounce is None else pronounce
                try:
                    phones = tuple(pronounce(item.entry.text))
                except InputError as error:
                    raise InputError(f"{item.entry.audio}: {error}") from error
                sources.add("dictionary pronunciations of the text")
            items.append(replace(item, entry=replace(item.entry, phones=phones)))
        return items, " and ".join(sorted(sources)) or None

    def run(
        self,
        client: AnyClient,
        *,
        language: Language,
        on_failure: Callable[[SonayomiError], None],
        aligning: bool = False,
        **options: Any,
    ) -> dict[str, Any]:
        """Return the report. `options` are further fields of `Options`, such as `integration`."""
        # IPA spells one sound in many ways, so where the labels are the transcript, their order pairs them.
        has_transcripts = any(item.entry.text or item.entry.phones or not item.labels for item in self._items)
        aligns_its_labels = aligning and language.is_open and not has_transcripts
        labels_are_ipa = not aligns_its_labels and self._has_foreign_labels(language)
        items, phone_source = self._with_phones(language, labels_are_ipa=labels_are_ipa)
        item_of = {Recording(item.entry.audio, Path(str(number))): item for number, item in enumerate(items)}
        tally = Tally(language, reference_is_ipa=labels_are_ipa, by_position=aligns_its_labels)

        options["language"] = language.code
        align_options = AlignOptions(**options, explain=True, phonemic=aligns_its_labels)
        recognize_options = RecognizeOptions(**options, explain=not self._search, search=self._search)

        def read(client: AnyClient, job: Job) -> Reading:
            item = item_of[job.recording]
            if aligning:
                return _align(client, item, align_options)
            return client.recognize(item.entry.audio, options=recognize_options)

        def score(recording: Recording, outcome: Outcome) -> None:
            if isinstance(outcome, SonayomiError):
                on_failure(outcome)
            self._score(tally, item_of[recording], outcome if isinstance(outcome, Reading) else None)

        CorpusRunner.using(client, report=self._on_problem).read_each(list(item_of), read, score)
        settings = {
            "task": "align" if aligning else "recognize",
            "integration": options.get("integration") or DEFAULT_INTEGRATION,
            "time_reference": self._label_source,
            "phone_reference": phone_source,
        }
        report = self._heading | settings | tally.report()
        if self._has_words:
            report["word_search"] = {"all": self.words.report()}
        return report

    def _has_foreign_labels(self, language: Language) -> bool:
        symbols = [label.phoneme for item in self._items for label in item.labels or ()]
        foreign = sum(language.plain(symbol) not in language.class_of for symbol in symbols)
        return foreign > _FOREIGN_SHARE * len(symbols)

    def _score(self, tally: Tally, item: Item, reading: Reading | None) -> None:
        tally.add(item.entry, reading, item.labels)
        if item.words and reading and reading.words:
            tally.add_words(item.words, reading)
        if self._has_words:
            self.words.add(item.entry.text, reading)


def _align(client: AnyClient, item: Item, options: AlignOptions) -> Reading:
    entry = item.entry
    if options.phonemic:
        return client.align(entry.audio, " ".join(entry.phones), options=options)
    if entry.text:
        return client.align(entry.audio, item.utterances or entry.text, options=options)
    return client.align(entry.audio, phonemes=entry.phones, options=options)
