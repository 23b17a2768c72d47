"""Has the signal server find a transcript's path through the recording, and makes phones of that path."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from rule_server.languages.language import SPOKEN_NOISE, Language
from rule_server.languages.pronunciation import Reduction, Word, transcript_message, unit_places, with_digits
from rule_server.pipeline.align.fixed_times import PathEdges, with_fixed_times
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import UNSPELLED_CLASS, Fit, Phone
from rule_server.pipeline.pronounce import Turn
from rule_server.pipeline.sought import Sought
from rule_server.pipeline.stretch import Stretch, Update
from sonayomi_wire.v1.signal_pb2 import AlignedPhoneme, Open, Opened, Transcript


@dataclass
class AlignedTurn:
    """A turn as the network placed it."""

    turn: Turn
    stretches: list[Stretch] = field(default_factory=list)
    is_doubtful: bool = False  # as a whole: it fits only as well as a speaker who is hard to hear may

    @property
    def path(self) -> list[Phone]:
        return [phone for stretch in self.stretches for phone in stretch.path]

    def by_word(self) -> dict[int, list[Phone]]:
        phones = defaultdict[int, list[Phone]](list)
        for phone in self.path:
            if phone.word is not None:
                phones[phone.word].append(phone)
        return dict(phones)

    def guesses(self) -> Iterator[tuple[str, str]]:
        """Each word that no dictionary had, with the pronunciation that was taken, as a dictionary would write it."""
        by_word = self.by_word()
        for number, word in self.turn.words.items():
            if not word.pronunciations:
                yield word.text, ""
            elif word.is_guess:
                variant = by_word[number][0].variant if number in by_word else 0
                phonemes = list(word.pronunciations)[variant]
                yield word.text, " ".join(with_digits(phonemes, word.stresses.get(phonemes, ())))


def alignment_request(job: Job, turns: Sequence[Turn], speakers: Sequence[str], language: Language) -> Open:
    """All that binds the search. Without `speakers`, the one turn is the whole recording."""
    sought = [each for turn in turns for _, each in turn.sought]
    request = Open(transcript=transcript_message([each.word for each in sought], language))
    _write_corrections(sought, request.transcript)
    request.transcript.keeps_every_word = job.options.phonemic
    if speakers:
        numbers = {name: number for number, name in enumerate(speakers)}
        request.transcript.turns.extend(_turn_message(turn, numbers[turn.speaker]) for turn in turns)
    return request


def _write_corrections(sought: Sequence[Sought], transcript: Transcript) -> None:
    for each, word in zip(sought, transcript.words, strict=True):
        if each.is_kept:
            word.is_kept = True
            word.continues = each.continues
            each.start.write(word.start)
            each.end.write(word.end)
    for (before, after), word in zip(pairwise(sought), transcript.words[1:], strict=True):
        if before.end.is_settled or after.start.is_settled:
            word.shortest_pause_ms = 0


def _turn_message(turn: Turn, speaker: int) -> Transcript.Turn:
    utterance = turn.utterance
    message = Transcript.Turn(words=len(turn.sought), speaker=speaker, channel=utterance.channel)
    message.span.start_ms = 1000 * max(0.0, utterance.start_seconds)
    message.span.end_ms = 1000 * utterance.end_seconds
    return message


def find_path(job: Job, request: Open, *, share_of_work: float) -> Generator[Update, None, Opened]:
    """Tell of progress until the signal server has found its path through the whole recording."""
    whole = Opened()
    for opened in job.open(request):
        whole.MergeFrom(opened)
        if opened.is_unfinished and opened.expected_ms:
            decoded_share = min(1.0, opened.decoded_ms / opened.expected_ms)
            yield Update(share_of_work * decoded_share)
    return whole


def aligned_turns(turns: Sequence[Turn], opened: Opened, language: Language) -> list[AlignedTurn]:
    """`turns` are those that the request was made from."""
    aligned = [AlignedTurn(turn) for turn in turns]
    sought_words = [numbered for turn in turns for numbered in turn.sought]
    are_phonemic = [any(word.verbatim for word in turn.words.values()) for turn in turns]
    for number, phonemes in groupby(opened.alignment, key=lambda phoneme: phoneme.stretch):
        turn_number = opened.turns[number] if opened.turns else 0
        is_last = number + 1 == len(opened.stretches)
        stretch = Stretch(number, opened.stretches[number], is_last, turns[turn_number].speaker)
        path = []
        edges = PathEdges()
        for phoneme in phonemes:
            phone = path_phone(phoneme, stretch, language)
            if phone.is_written:
                phone.word, sought = sought_words[phoneme.word]
                _take_from_word(phone, sought.word, phoneme.position, language)
                if sought.is_kept:
                    _take_from_correction(phone, sought)
                    edges.add(phone, sought)
            elif are_phonemic[turn_number] and not phone.is_pause:
                # A phonemic transcript's phonemes are all that is spelled, so other speech is one unspelled sound.
                phone.verbatim = SPOKEN_NOISE
                phone.is_phonemic = True
            path.append(phone)
        aligned[turn_number].stretches.append(stretch._replace(path=with_fixed_times(path, edges, stretch)))
    for each in aligned:
        _join_contracted_words(each)
    return aligned


def path_phone(aligned: AlignedPhoneme, stretch: Stretch, language: Language) -> Phone:
    span = aligned.span
    is_written = aligned.HasField("word")
    return Phone(
        aligned.phoneme,
        language.class_of.get(aligned.phoneme, UNSPELLED_CLASS),  # refining refuses a unit that the table lacks
        start_seconds=stretch.seconds_at(span.start_ms),
        end_seconds=stretch.seconds_at(span.end_ms),
        local_start_ms=span.start_ms,
        local_end_ms=span.end_ms,
        speaker=stretch.speaker,
        word=aligned.word if is_written else None,
        is_written=is_written,
        variant=aligned.pronunciation,
        fit=Fit(aligned.probability, aligned.mismatch, aligned.searched_ms, aligned.covering, aligned.rival),
    )


def _take_from_word(phone: Phone, word: Word, position: int, language: Language) -> None:
    if reduction := word.reduction(phone.variant):
        _take_from_reduction(phone, reduction, position, language)
    elif word.stresses:
        phonemes = list(word.pronunciations)[phone.variant]
        stresses = word.stresses.get(phonemes, ())
        phone.stress = stresses[position] if position < len(stresses) else ""
    for sound in word.held_sounds:
        if sound.phoneme == language.short.get(phone.phoneme, phone.phoneme):
            phone.held_by = sound.rule
    if word.verbatim:
        phone.verbatim = "".join(word.verbatim)
        phone.is_phonemic = True
    elif language.is_open:  # the rules know only a plainer form of a phone in IPA
        phone.verbatim = phone.phoneme


def _take_from_reduction(phone: Phone, reduction: Reduction, position: int, language: Language) -> None:
    phone.reduction = reduction
    place = unit_places(reduction.sought, language)[position]
    phone.stress = reduction.stresses[place]
    phone.said_as = reduction.allophones[place]
    if phone.said_as:
        phone.phoneme = reduction.phonemes[place]
        phone.phoneme_class = language.class_of[phone.phoneme]
        if phone.fit.rival == phone.phoneme:
            phone.fit = phone.fit._replace(rival=reduction.sought[place])


def _join_contracted_words(aligned: AlignedTurn) -> None:
    """A contraction has no boundary between its words, so they are one word from here on."""
    for number, (phone, *_) in aligned.by_word().items():
        if phone.reduction and phone.reduction.joined_texts:
            aligned.turn.contract(number, len(phone.reduction.joined_texts))


def _take_from_correction(phone: Phone, sought: Sought) -> None:
    phone.is_kept = True
    if sought.variant is not None:
        phone.variant = sought.variant
        phone.reduction = sought.reduction
    if sought.typed:
        phone.typed = sought.typed
        phone.verbatim = sought.symbol
        phone.is_phonemic = True
