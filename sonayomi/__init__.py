"""Sonayomi: time-aligned phonemes from speech, with the reason for each boundary.

The names exported here are the Python interface. Every other module is internal.
"""

from sonayomi.annotations.dictionaries import read_dictionary
from sonayomi.annotations.formats import write_reading
from sonayomi.annotations.phone_lists import read_letters
from sonayomi.annotations.transcripts import find_transcript, read_transcript
from sonayomi.client import Client
from sonayomi.corrections import Corrections, ReviewedPhoneme
from sonayomi.options import AlignOptions, MeasureOptions, Options, RecognizeOptions, TranscribeOptions
from sonayomi.reasons import Activation, Decision, Evidence, Explanation, Measurement, Offer, Rival
from sonayomi.results import (
    Accent,
    Amendment,
    Doubt,
    FeatureScore,
    Hypothesis,
    Interval,
    LostCorrection,
    Phoneme,
    Reading,
    Speaker,
    WeighedSegment,
)
from sonayomi.transcript import Tier, Transcript, Utterance
from sonayomi.word_search import WordSearch
from sonayomi_wire.errors import AccessError, BusyError, DeadlineError, InputError, SonayomiError, UnavailableError

__all__ = [
    "Accent",
    "AccessError",
    "Activation",
    "AlignOptions",
    "Amendment",
    "BusyError",
    "Client",
    "Corrections",
    "DeadlineError",
    "Decision",
    "Doubt",
    "Evidence",
    "Explanation",
    "FeatureScore",
    "Hypothesis",
    "InputError",
    "Interval",
    "LostCorrection",
    "MeasureOptions",
    "Measurement",
    "Offer",
    "Options",
    "Phoneme",
    "Reading",
    "RecognizeOptions",
    "ReviewedPhoneme",
    "Rival",
    "SonayomiError",
    "Speaker",
    "Tier",
    "TranscribeOptions",
    "Transcript",
    "UnavailableError",
    "Utterance",
    "WeighedSegment",
    "WordSearch",
    "find_transcript",
    "read_dictionary",
    "read_letters",
    "read_transcript",
    "write_reading",
]
