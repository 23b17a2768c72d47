"""Has a stretch searched for words, and decides whether they are what was said."""

from collections.abc import Sequence

from rule_server.languages.language import Language
from rule_server.papers.grammars.compiling import Compiled
from rule_server.pipeline.align.forced_alignment import path_phone
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.run import read_stretch
from rule_server.pipeline.stretch import Part, Stretch
from rule_server.pipeline.tiers import interval_over, word_intervals
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Hypothesis, Interval
from sonayomi_wire.v1.signal_pb2 import ReadRequest, Sentences

_MOST_SHORTFALL = 1.2


class WordSearcher:
    def __init__(self, compiled: Compiled) -> None:
        self._compiled = compiled

    def read(self, job: Job, stretch: Stretch) -> Part:
        """The rules read along the best sentence, or freely if none fits."""
        sentences = self._search(job, stretch)
        is_found = bool(sentences) and self._fits(sentences[0])
        path = _path(sentences[0], stretch, job.language) if is_found else []
        part = read_stretch(job, stretch._replace(path=path))

        reading = part.reading
        reading.hypotheses.extend(self._hypothesis(sentence, stretch, job.language) for sentence in sentences)
        if job.options.explain:
            _explain_rescoring(reading.hypotheses, sentences, stretch)
        spoken = [phone for phone in part.phones if not phone.is_pause]
        if path and self._compiled.words:
            words = self._words(sentences[0], part.phones)
            reading.words.extend(words)
            reading.hypotheses[0].ClearField("words")
            reading.hypotheses[0].words.extend(words)
        elif spoken and not path:
            text = job.language.spell([phone.surface for phone in part.phones])
            reading.doubts.add(kind=Doubt.OUTSIDE_GRAMMAR, interval=interval_over(spoken, text))
        return part

    def _search(self, job: Job, stretch: Stretch) -> Sequence[Sentences.Sentence]:
        """The best first."""
        request = ReadRequest()
        request.queries.stretch = stretch.number
        query = request.queries.queries.add().search
        query.grammar = self._compiled.grammar
        query.decoding.CopyFrom(job.options.search.decoding)
        return job.stream.ask(request).answers[0].sentences.sentences

    def _fits(self, sentence: Sentences.Sentence) -> bool:
        """Words must not fit much worse than phonemes chosen freely."""
        return not (self._compiled.words and sentence.shortfall > _MOST_SHORTFALL)

    def _hypothesis(self, sentence: Sentences.Sentence, stretch: Stretch, language: Language) -> Hypothesis:
        path = _path(sentence, stretch, language)
        words = self._words(sentence, path) if self._compiled.words else _phonemes_as_words(path, language)
        latest_seconds = stretch.span.end_ms / 1000
        for word in words:
            word.start_seconds = min(word.start_seconds, latest_seconds)
            word.end_seconds = min(word.end_seconds, latest_seconds)
        return Hypothesis(text=" ".join(word.text for word in words), score=sentence.score, words=words)

    def _words(self, sentence: Sentences.Sentence, phones: Sequence[Phone]) -> list[Interval]:
        texts = [self._compiled.words[entry] for entry in sentence.words]
        return list(word_intervals(phones, texts.__getitem__).values())


def _path(sentence: Sentences.Sentence, stretch: Stretch, language: Language) -> list[Phone]:
    return [path_phone(aligned, stretch, language) for aligned in sentence.alignment]


def _phonemes_as_words(path: Sequence[Phone], language: Language) -> list[Interval]:
    """In the free phoneme loop each phoneme is a word, and a long vowel is written twice."""
    texts = {}
    for phone in path:
        short = language.short.get(phone.phoneme)
        texts[phone.word] = f"{short} {short}" if short else phone.phoneme
    return list(word_intervals(path, texts.__getitem__).values())


def _explain_rescoring(
    hypotheses: Sequence[Hypothesis], sentences: Sequence[Sentences.Sentence], stretch: Stretch
) -> None:
    offset_seconds = stretch.span.start_ms / 1000
    for rank, (hypothesis, sentence) in enumerate(zip(hypotheses, sentences, strict=True)):
        hypothesis.first_rank = sentence.first_rank
        hypothesis.features.extend(sentence.features)
        for feature in hypothesis.features:
            feature.start_seconds += offset_seconds
            feature.end_seconds += offset_seconds
        overtakers = [other for other in sentences[:rank] if other.first_rank > sentence.first_rank]
        if overtakers:
            pairs = zip(overtakers[0].features, sentence.features, strict=True)
            widest_lead, _ = max(pairs, key=lambda pair: pair[0].score - pair[1].score)
            hypothesis.demoted_by = widest_lead.feature
