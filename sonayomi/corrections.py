"""What a person corrected in an earlier result, for a new alignment of the same recording to keep."""

from dataclasses import dataclass

from sonayomi.reasons import Seconds
from sonayomi.results import Interval


@dataclass(frozen=True, kw_only=True)
class ReviewedPhoneme:
    """One phoneme or pause of an earlier result, as a person left it.

    Attributes
    ----------
    phoneme
        Its label, spelled as the request's options spell it. It may be any text. A pause is "pau" or empty.
    start, end
        In seconds from the start of the recording.
    speaker
        Whose it is, if the transcript has several speakers. Otherwise None.
    is_start_fixed
        The person set its start, which then comes out exactly. To fix an end, fix the start of what follows.
    is_label_fixed
        The person retyped, split, joined or inserted it, or removed its neighbour in the word. Its word then keeps
        exactly the phonemes that it has here.

    Examples
    --------
    >>> ReviewedPhoneme(phoneme="UW", start=0.512, end=0.7, is_start_fixed=True)
    """

    phoneme: str
    start: Seconds
    end: Seconds
    speaker: str | None = None
    is_start_fixed: bool = False
    is_label_fixed: bool = False


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """An earlier result of one recording, as a person left it.

    Its words are matched with those of the new transcript by their text and their order. What is not marked as fixed
    is aligned afresh. A correction whose word is gone comes back in `Reading.lost_corrections`.

    Attributes
    ----------
    phonemes
        All of them, corrected or not, and pauses too. Each speaker's are in order of time and do not overlap.
    words
        All of them, likewise. A phoneme belongs to the word that holds its middle. A word that holds none, and may
        have no length, is one whose phonemes the person removed. It is left out again.

    Examples
    --------
    >>> phonemes = [ReviewedPhoneme(phoneme=x.phoneme, start=x.start, end=x.end) for x in earlier.phonemes]
    >>> phonemes[2] = replace(phonemes[2], phoneme="IY", is_label_fixed=True)
    >>> corrections = Corrections(phonemes=tuple(phonemes), words=earlier.words)
    >>> client.align("moon.wav", "the red moon", language="en", corrections=corrections)
    """

    phonemes: tuple[ReviewedPhoneme, ...]
    words: tuple[Interval, ...] = ()
