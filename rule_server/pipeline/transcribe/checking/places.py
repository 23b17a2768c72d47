"""The places of a trial alignment that the rules judge, each with what was measured there."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rule_server.pipeline.align.forced_alignment import AlignedTurn, path_phone
from rule_server.pipeline.assess.agreement import agreement
from rule_server.pipeline.assess.word_fit import SQUEEZED_MS
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.stretch import Stretch
from rule_server.pipeline.transcribe.checking.trial import Trial
from rule_server.pipeline.transcribe.checking.wording import loops_in, plain_text
from rule_server.pipeline.transcribe.drafting import Drafted
from sonayomi_wire.v1.audio_pb2 import Band, Span
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Contour, Level, PieceText, ReadRequest

_HEARD_PROBABILITY = 0.1
_FRAME_MS = 10
_PHRASE_GAP_SECONDS = 0.3
_WORDLESS_GAP_SECONDS = 1.0
_SHORTEST_LEFTOVER_MS = 100  # the search takes many shorter ones, which are only the edges of words
_VOICED_PERIODICITY = 0.5
_SPEECH_BAND = Band(low_hz=100, high_hz=3400)
_LEVEL_SMOOTHING_MS = 20
_NASALS = ("nasal", "moraic-nasal")
_BREATHS = ("HH", "h", "hy", "ɦ", "cl", "ʔ")
_LAUGHTER = re.compile(r"hah?|a?(?:h+[ae]){2,}h?|[あア]?[はハ]{3,}[っッ]?|[うウ]?[ふフ]{3,}[っッ]?")

Slots = dict[str, float | str | bool]


@dataclass(frozen=True)
class Place:
    """`template` and `slots` make a fact of engine/9-checking.clp. Words are named by their numbers in the draft."""

    template: str
    slots: Slots
    start_seconds: float
    end_seconds: float
    words: Sequence[int] = ()  # those that dropping it drops
    before: int | None = None  # the word before which its text would be added, or None for the end
    text: str = ""  # for a place that has no `words`


def places_in(job: Job, trial: Trial, drafted: Drafted, *, attempt: int) -> Iterator[Place]:
    if any(word.pronunciations for word in trial.words.values()):
        yield _utterance(trial, drafted.heard, attempt)
        yield from _loops(trial)
        yield from _phrases(trial)
        yield from _unfound_words(trial)
        # A second attempt is cut out from between words, whose edges would pass for fillers.
        stretches = trial.stretches if attempt == 1 else []
        leftovers = (place for stretch in stretches for place in _leftovers(job, trial, stretch))
        yield from (each for each in leftovers if _is_in_speech(each.start_seconds, each.end_seconds, drafted))
    yield from _wordless_speech(job, trial, drafted, attempt)


def _is_in_speech(start_seconds: float, end_seconds: float, drafted: Drafted) -> bool:
    """Something can be missing only where speech was found, and not between the spans of a piece."""
    spans = drafted.piece.spans
    return any(1000 * start_seconds < span.end_ms and span.start_ms < 1000 * end_seconds for span in spans)


def _is_speech(phone: Phone) -> bool:
    return phone.is_spelled and not phone.is_pause


def _consonant_kinds(phones: Sequence[Phone]) -> int:
    """Of those that a laugh, a breath or a hum does not have."""
    consonants = (phone for phone in phones if phone.phoneme_class not in ("vowel", *_NASALS))
    return len({phone.phoneme for phone in consonants if phone.phoneme not in _BREATHS})


def _hearing(phones: Sequence[Phone]) -> Slots:
    spoken = list(filter(_is_speech, phones))
    heard = [phone for phone in spoken if phone.fit.probability >= _HEARD_PROBABILITY]
    return {
        "phonemes": len(spoken),
        "heard-share": len(heard) / max(1, len(spoken)),
        "heard-consonants": _consonant_kinds(heard),
    }


def _mismatch_a_frame(phones: Sequence[Phone]) -> float:
    frames = sum(phone.duration_ms for phone in phones) / _FRAME_MS
    return sum(phone.fit.mismatch for phone in phones) / max(1.0, frames)


def _least_probability(phones: Sequence[Phone]) -> float:
    return min((phone.fit.probability for phone in phones if _is_speech(phone)), default=0.0)


def _utterance(trial: Trial, heard: PieceText, attempt: int) -> Place:
    words = trial.words
    path = trial.without_offers().path
    slots = _hearing([phone for phone in path if phone.word is not None])
    slots["text"] = plain_text(words.values())
    slots["attempt"] = attempt
    slots["fits"] = trial.fits
    slots["agreement"] = agreement(words, path)
    slots["words"] = len(words)
    slots["log-probability"] = heard.log_probability
    slots["no-speech"] = heard.no_speech_probability
    utterance = trial.turn.utterance
    return Place("draft-utterance", slots, utterance.start_seconds, utterance.end_seconds, list(trial.written.values()))


def _loops(trial: Trial) -> Iterator[Place]:
    words = trial.words
    for loop in loops_in(words):
        numbers = {*loop.first_copy, *loop.surplus}
        phones = [phone for phone in trial.path if phone.word in numbers]
        unfound = numbers - {phone.word for phone in phones}
        left_out = sum(len(words[number].usual_phonemes) for number in unfound)
        hurried = left_out + sum(phone.fit.searched_ms <= SQUEEZED_MS for phone in phones)
        slots: Slots = {"copies": loop.copies, "words": len(loop.first_copy)}
        slots["hurried-share"] = hurried / max(1, left_out + len(phones))
        if phones:
            span_seconds = phones[0].start_seconds, phones[-1].end_seconds
            yield Place("draft-loop", slots, *span_seconds, trial.in_draft(loop.surplus))


def _runs(phones: Sequence[Phone], gap_seconds: float) -> list[list[Phone]]:
    runs = list[list[Phone]]()
    for phone in phones:
        last = runs[-1][-1] if runs else None
        is_same_word = last is not None and phone.word is not None and phone.word == last.word
        if last is None or (phone.start_seconds - last.end_seconds >= gap_seconds and not is_same_word):
            runs.append([])
        runs[-1].append(phone)
    return runs


def _phrases(trial: Trial) -> Iterator[Place]:
    words = trial.words
    for phones in _runs([phone for phone in trial.path if phone.word in words], _PHRASE_GAP_SECONDS):
        numbers = list(dict.fromkeys(phone.word for phone in phones if phone.word is not None))
        slots = _hearing(phones)
        slots["text"] = text = plain_text(words[number] for number in numbers)
        slots["is-laughter"] = bool(_LAUGHTER.fullmatch(text.replace(" ", "").replace("-", "")))
        slots["words"] = len(numbers)
        slots["mismatch"] = _mismatch_a_frame(phones)
        yield Place("draft-phrase", slots, phones[0].start_seconds, phones[-1].end_seconds, trial.in_draft(numbers))


def _unfound_words(trial: Trial) -> Iterator[Place]:
    ends_seconds = {phone.word: phone.end_seconds for phone in trial.path}
    words = {number: word for number, word in trial.words.items() if word.pronunciations and not word.is_tag}
    texts = [plain_text([word]) for word in words.values()]
    reached_seconds = trial.turn.utterance.start_seconds
    first = 0
    for is_found, group in groupby(words, key=ends_seconds.__contains__):
        numbers = list(group)
        end = first + len(numbers)
        if is_found:
            reached_seconds = ends_seconds[numbers[-1]]
        else:
            beside = (texts[max(0, first - len(numbers)) : first], texts[end : end + len(numbers)])
            slots: Slots = {"words": len(numbers), "is-echo": texts[first:end] in beside}
            yield Place("unfound-words", slots, reached_seconds, reached_seconds, trial.in_draft(numbers))
        first = end


def _neighbour(path: Sequence[Phone], place: int, trial: Trial, *, edge: int) -> str:
    """What lies at this place. `edge` is 0 for the start of a word, and -1 for its end."""
    if not 0 <= place < len(path) or not _is_speech(phone := path[place]):
        return "pause"
    if phone.word is not None and phone.word not in trial.offers:
        is_unheard = phone.fit.searched_ms <= SQUEEZED_MS and phone.fit.probability < _HEARD_PROBABILITY
        full = trial.turn.words[phone.word].usual_phonemes
        has_lost_edge = phone.reduction and len(phone.reduction.phonemes) < len(full) and phone.phoneme != full[edge]
        if is_unheard or (has_lost_edge and edge == 0):
            return "squeezed"
    return "vowel" if phone.phoneme_class == "vowel" else "consonant"


def _leftovers(job: Job, trial: Trial, stretch: Stretch) -> Iterator[Place]:
    path = stretch.path
    taken = []
    for number, group in groupby(range(len(path)), key=lambda place: path[place].word):
        places = list(group)
        phones = path[places[0] : places[-1] + 1]
        if number in trial.offers and phones[-1].end_ms - phones[0].start_ms >= _SHORTEST_LEFTOVER_MS:
            taken.append((number, places[0], phones))
    voices = _voices(job, stretch, [phones for _, _, phones in taken])
    for (number, first, phones), (voiced_share, level_db) in zip(taken, voices, strict=True):
        choice = trial.offers[number].choices[phones[0].variant]
        restarted = [later for later in trial.words if later > number][: choice.restarted_words]
        copies = [[phone for phone in trial.path if phone.word == later] for later in restarted]
        slots: Slots = {
            "kind": choice.kind,
            "text": choice.text,
            "ms": phones[-1].end_ms - phones[0].start_ms,
            "hum-ms": phones[-1].duration_ms if phones[-1].phoneme_class in _NASALS else 0.0,
            "phonemes": len(phones),
            "mismatch": _mismatch_a_frame(phones),
            "probability": _least_probability(phones),
            "copy-probability": min((_least_probability(copy[: len(phones)]) for copy in copies), default=0.0),
            "voiced-share": voiced_share,
            "level": level_db,
            "before": _neighbour(path, first - 1, trial, edge=-1),
            "after": _neighbour(path, first + len(phones), trial, edge=0),
        }
        span_seconds = phones[0].start_seconds, phones[-1].end_seconds
        yield Place("leftover", slots, *span_seconds, before=trial.next_in_draft(number), text=choice.text)


def _voices(job: Job, stretch: Stretch, runs: Sequence[Sequence[Phone]]) -> list[tuple[float, float]]:
    """For each run: the share of it that is voiced, and its highest level in dB against the speech level."""
    if not runs:
        return []
    periodicity = Contour(kind=Contour.PERIODICITY)
    power = Contour(kind=Contour.POWER, band=_SPEECH_BAND, smoothing_ms=_LEVEL_SMOOTHING_MS)
    request = ReadRequest()
    request.queries.stretch = stretch.number
    for phones in runs:
        span = Span(start_ms=phones[0].local_start_ms, end_ms=phones[-1].local_end_ms)
        voiced = Level(contour=periodicity, span=span, statistic=Level.SHARE_OVER, threshold=_VOICED_PERIODICITY)
        for level in (voiced, Level(contour=power, span=span, statistic=Level.MAXIMUM)):
            request.queries.queries.add().level.level.CopyFrom(level)
    values = [answer.value for answer in job.stream.ask(request).answers]
    return list(zip(values[::2], values[1::2], strict=True))


def _freely_heard(job: Job, stretch: Stretch) -> Iterator[Phone]:
    """The search itself passes over unwritten speech as a pause or as `spn`, unless it is very clear."""
    if all(phone.is_pause for phone in stretch.path):
        return
    request = ReadRequest()
    request.queries.stretch = stretch.number
    request.queries.queries.add().spot.SetInParent()
    for spot in job.stream.ask(request).answers[0].lattice.spots:
        heard = AlignedPhoneme(phoneme=spot.phoneme, span=spot.span, probability=spot.probability)
        if spot.on_best_path and _is_speech(phone := path_phone(heard, stretch, job.language)):
            yield phone


def _word_spans(trial: Trial) -> list[tuple[float, float, int]]:
    """The start, end and number of each written word. Of one that the search took twice, the better copy counts."""
    by_word = AlignedTurn(trial.turn, trial.stretches).by_word()
    own = {number: by_word[number] for number in trial.words if number in by_word}
    for number, phones in by_word.items():
        if number in trial.offers and trial.offers[number].choices[phones[0].variant].kind == "repeat":
            later = next((each for each in trial.words if each > number), None)
            if later in own and _least_probability(phones) > _least_probability(own[later]):
                own[later] = phones
    return [(phones[0].start_seconds, phones[-1].end_seconds, number) for number, phones in own.items()]


def _wordless_speech(job: Job, trial: Trial, drafted: Drafted, attempt: int) -> Iterator[Place]:
    spans = _word_spans(trial)
    by_last_word = defaultdict[int, list[Phone]](list)
    for phone in (phone for stretch in trial.stretches for phone in _freely_heard(job, stretch)):
        middle_seconds = (phone.start_seconds + phone.end_seconds) / 2
        begun = bisect_right(spans, middle_seconds, key=lambda span: span[0])
        _, end_seconds, number = spans[begun - 1] if begun else (0.0, 0.0, -1)
        if middle_seconds >= end_seconds and _is_in_speech(phone.start_seconds, phone.end_seconds, drafted):
            by_last_word[number].append(phone)
    for number, phones in by_last_word.items():
        for run in _runs(phones, _WORDLESS_GAP_SECONDS):
            slots = _hearing(run) | {"attempt": attempt, "ms": run[-1].end_ms - run[0].start_ms}
            slots["no-speech"] = drafted.heard.no_speech_probability
            heard = job.language.spell([job.language.short.get(phone.phoneme, phone.phoneme) for phone in run])
            span_seconds = run[0].start_seconds, run[-1].end_seconds
            yield Place("wordless-speech", slots, *span_seconds, before=trial.next_in_draft(number), text=heard)
