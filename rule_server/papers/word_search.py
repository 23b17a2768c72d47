"""Has a stretch searched for words, and decides whether they are what was said."""

from collections.abc import Sequence
from typing import NamedTuple

from rule_server.interface import SignalStream
from rule_server.languages.language import PAUSE, Language
from rule_server.papers.grammars.compiling import Compiled
from rule_server.pipeline.refine import word_intervals, word_of
from sonayomi_wire.v1.audio_pb2 import Span
from sonayomi_wire.v1.decoding_pb2 import Decoding
from sonayomi_wire.v1.recognizer_pb2 import Doubt, Hypothesis, Interval, Phoneme, Reading
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, ReadRequest, Sentences

_MOST_SHORTFALL = 1.2


class Found(NamedTuple):
    compiled: Compiled
    sentences: Sentences

    @property
    def path(self) -> Sequence[AlignedPhoneme]:
        """The best sentence's phonemes. None if it fits much worse than phonemes chosen freely."""
        if not self.sentences.sentences:
            return ()
        best = self.sentences.sentences[0]
        return () if self.compiled.words and best.shortfall > _MOST_SHORTFALL else best.alignment

    def complete(
        self, reading: Reading, origins: Sequence[int], span: Span, language: Language, *, explain: bool
    ) -> None:
        """Add to the reading that the rules made, along `path` or else freely."""
        for sentence in self.sentences.sentences:
            reading.hypotheses.append(self._hypothesis(sentence, span, language))
        if explain:
            _explain_rescoring(reading.hypotheses, self.sentences.sentences, span)
        spoken = [each for each in reading.phonemes if each.phoneme != PAUSE]
        if (path := self.path) and self.compiled.words:
            words = self._words(self.sentences.sentences[0], reading.phonemes, [word_of(path[n]) for n in origins])
            reading.words.extend(words)
            reading.hypotheses[0].ClearField("words")
            reading.hypotheses[0].words.extend(words)
        elif spoken and not path:
            text = language.spell([each.phoneme for each in reading.phonemes])
            interval = Interval(text=text, start_seconds=spoken[0].start_seconds, end_seconds=spoken[-1].end_seconds)
            reading.doubts.add(kind=Doubt.OUTSIDE_GRAMMAR, interval=interval)

    def _hypothesis(self, sentence: Sentences.Sentence, span: Span, language: Language) -> Hypothesis:
        def seconds(time_ms: float) -> float:
            return min(span.start_ms + time_ms, span.end_ms) / 1000

        aligned = sentence.alignment
        timed = [Phoneme(start_seconds=seconds(x.span.start_ms), end_seconds=seconds(x.span.end_ms)) for x in aligned]
        if self.compiled.words:
            words = self._words(sentence, timed, list(map(word_of, aligned)))
        else:  # the free phoneme loop: each phoneme is a word, and a long vowel is written twice
            texts = {
                x.word: f"{v} {v}" if (v := language.short.get(x.phoneme)) else x.phoneme
                for x in aligned
                if x.HasField("word")
            }
            words = list(word_intervals(timed, list(map(word_of, aligned)), texts.__getitem__).values())
        return Hypothesis(text=" ".join(word.text for word in words), score=sentence.score, words=words)

    def _words(
        self, sentence: Sentences.Sentence, phonemes: Sequence[Phoneme], owners: Sequence[int | None]
    ) -> list[Interval]:
        return list(word_intervals(phonemes, owners, lambda n: self.compiled.words[sentence.words[n]]).values())


def _explain_rescoring(hypotheses: Sequence[Hypothesis], sentences: Sequence[Sentences.Sentence], span: Span) -> None:
    for rank, (hypothesis, sentence) in enumerate(zip(hypotheses, sentences, strict=True)):
        hypothesis.first_rank = sentence.first_rank
        hypothesis.features.extend(sentence.features)
        for feature in hypothesis.features:
            feature.start_seconds += span.start_ms / 1000
            feature.end_seconds += span.start_ms / 1000
        if winner := next((other for other in sentences[:rank] if other.first_rank > sentence.first_rank), None):
            leads = zip(winner.features, sentence.features, strict=True)
            hypothesis.demoted_by = max(leads, key=lambda pair: pair[0].score - pair[1].score)[0].feature


def search(stream: SignalStream, stretch: int, compiled: Compiled, decoding: Decoding) -> Found:
    request = ReadRequest()
    request.queries.stretch = stretch
    query = request.queries.queries.add().search
    query.grammar = compiled.grammar
    query.decoding.CopyFrom(decoding)
    return Found(compiled, stream.ask(request).answers[0].sentences)
