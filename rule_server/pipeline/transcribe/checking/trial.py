"""The trial alignment of a draft: its words, with offers between them. The rules do not refine it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from rule_server.languages.pronunciation import Word
from rule_server.pipeline.align.forced_alignment import AlignedTurn, aligned_turns, alignment_request
from rule_server.pipeline.assess.agreement import judge_turns
from rule_server.pipeline.job import Job
from rule_server.pipeline.phone import Phone
from rule_server.pipeline.pronounce import Turn, speakers_of
from rule_server.pipeline.reductions import with_reductions
from rule_server.pipeline.stretch import Stretch
from rule_server.pipeline.transcribe.checking.offers import Offer, with_offers
from sonayomi_wire.v1.recognizer_pb2 import Utterance
from sonayomi_wire.v1.signal_pb2 import Opened


@dataclass
class Trial:
    """One utterance. The search numbers its words and offers together, and `written` leads back to the draft."""

    turn: Turn
    offers: dict[int, Offer] = field(default_factory=dict)
    written: dict[int, int] = field(default_factory=dict)  # each written word's number in its draft
    stretches: list[Stretch] = field(default_factory=list)
    fits: bool = False

    @property
    def path(self) -> list[Phone]:
        return [phone for stretch in self.stretches for phone in stretch.path]

    @property
    def words(self) -> dict[int, Word]:
        return {number: word for number, word in self.turn.words.items() if number not in self.offers}

    def without_offers(self) -> AlignedTurn:
        stretches = [
            stretch._replace(path=[phone for phone in stretch.path if phone.word not in self.offers])
            for stretch in self.stretches
        ]
        return AlignedTurn(replace(self.turn, words=self.words), stretches)

    def in_draft(self, numbers: Sequence[int]) -> list[int]:
        """With the words that a contraction among them has taken in."""
        beyond = next((number for number in self.turn.words if number > numbers[-1]), None)
        return [own for at, own in self.written.items() if at >= numbers[0] and (beyond is None or at < beyond)]

    def next_in_draft(self, number: int) -> int | None:
        """The first written word after this word or offer."""
        return next((self.written[later] for later in self.words if later > number), None)


def try_out(
    job: Job,
    drafts: Sequence[tuple[Utterance, Mapping[int, Word]]],
    filler: Offer | None,
    at_each_step: Callable[[], None],
) -> list[Trial]:
    """The drafts must be in order of time."""
    numbers = count()
    trials = []
    reduced = with_reductions(job, [list(words.values()) for _, words in drafts])
    for (utterance, words), run in zip(drafts, reduced, strict=True):
        trial = Trial(Turn(utterance))
        own_numbers = iter(words)
        for entry in with_offers(run, filler, job.language):
            number = next(numbers)
            if isinstance(entry, Offer):
                trial.offers[number] = entry
                trial.turn.words[number] = entry.word
            else:
                trial.written[number] = next(own_numbers)
                trial.turn.words[number] = entry
        trials.append(trial)
    if sought := [trial for trial in trials if trial.turn.pronounced]:
        _search(job, sought, at_each_step)
    return trials


def _search(job: Job, trials: Sequence[Trial], at_each_step: Callable[[], None]) -> None:
    turns = [trial.turn for trial in trials]
    request = alignment_request(job, turns, speakers_of(turns), job.language)
    are_offered = (number in trial.offers for trial in trials for number, _ in trial.turn.sought)
    for word, is_offered in zip(request.transcript.words, are_offered, strict=True):
        word.is_optional = is_offered
    opened = Opened()
    for news in job.open(request):
        opened.MergeFrom(news)
        at_each_step()
    for trial, aligned in zip(trials, aligned_turns(turns, opened, job.language), strict=True):
        trial.stretches = aligned.stretches
    worded = [trial for trial in trials if trial.words]
    judged = [trial.without_offers() for trial in worded]
    judge_turns(job, judged, opened, job.language, is_timed=True)
    for trial, aligned in zip(worded, judged, strict=True):
        trial.fits = not aligned.turn.problem
