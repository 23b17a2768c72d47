"""The one entry through which training uses the rule server's code: languages, and membership functions."""

from rule_server.languages.g2p.open_jtalk import open_jtalk
from rule_server.languages.g2p.spaced_text import DICTIONARY_FILE
from rule_server.languages.ipa.units import UNITS as IPA_UNITS
from rule_server.languages.ipa.units import nearest_phoneme, units_in
from rule_server.languages.language import (
    DEFAULT_LANGUAGE,
    LANGUAGE_FILE,
    PAUSE,
    SONORANT_CLASSES,
    SPOKEN_NOISE,
    Language,
)
from rule_server.languages.loading import load_language
from rule_server.languages.pronunciation import Dictionary, Word, as_units
from rule_server.languages.tables import FORMAT_VERSION, SHIPPED_KNOWLEDGE, Table, read_table
from rule_server.languages.transcripts.reader import TranscriptReader
from rule_server.reasoning.calibration import ALIGNED, RECOGNISED, START, Calibration, format_calibrations
from rule_server.reasoning.knowledge_base import CERTAINTY_FILE, INTEGRATIONS_FILE, MEMBERSHIPS_FILE, load_knowledge
from rule_server.reasoning.memberships import Membership, format_memberships, parse_memberships

__all__ = [
    "ALIGNED",
    "CERTAINTY_FILE",
    "DEFAULT_LANGUAGE",
    "DICTIONARY_FILE",
    "FORMAT_VERSION",
    "INTEGRATIONS_FILE",
    "IPA_UNITS",
    "LANGUAGE_FILE",
    "MEMBERSHIPS_FILE",
    "PAUSE",
    "RECOGNISED",
    "SHIPPED_KNOWLEDGE",
    "SONORANT_CLASSES",
    "SPOKEN_NOISE",
    "START",
    "Calibration",
    "Dictionary",
    "Language",
    "Membership",
    "Table",
    "TranscriptReader",
    "Word",
    "as_units",
    "format_calibrations",
    "format_memberships",
    "load_knowledge",
    "load_language",
    "nearest_phoneme",
    "open_jtalk",
    "parse_memberships",
    "read_table",
    "units_in",
]
