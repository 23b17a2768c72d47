"""Sonayomi: time-aligned phonemes from speech, with the reason for each boundary.

The names exported here are the Python interface. Every other module is internal.
"""

from sonayomi.client import Client
from sonayomi.results import Activation, Evidence, Explanation, Hypothesis, Measurement, Phoneme, Reading, Rival
from sonayomi_wire.errors import InputError, SonayomiError, UnavailableError

__all__ = [
    "Activation",
    "Client",
    "Evidence",
    "Explanation",
    "Hypothesis",
    "InputError",
    "Measurement",
    "Phoneme",
    "Reading",
    "Rival",
    "SonayomiError",
    "UnavailableError",
]
