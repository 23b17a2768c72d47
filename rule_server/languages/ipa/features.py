"""Distinctive features from the table of Mortensen et al., "PanPhon: a resource for mapping IPA segments ..."."""

import csv
import unicodedata
from collections.abc import Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path

Features = Mapping[str, int]  # by PanPhon's short names: 1, -1, or 0 where one does not apply

_VALUES = {"+": 1, "-": -1, "0": 0}
# What an ear tells apart counts most: manner, then voicing and place. Length and tone do not change a phone's kind.
_WEIGHTS = {
    **dict.fromkeys(("syl", "son", "cons", "cont"), 1.0),
    **dict.fromkeys(("nas", "voi", "delrel"), 0.6),
    **dict.fromkeys(("lat", "strid", "cor", "lab", "hi", "lo", "back"), 0.35),
    **dict.fromkeys(("ant", "round", "sg"), 0.25),
    **dict.fromkeys(("distr", "tense", "cg", "velaric"), 0.15),
}


@cache
def _table() -> dict[str, list[str]]:
    """Read as a file: importing the package would load pandas, which takes longer than our whole start."""
    if not (package := find_spec("panphon")) or not package.origin:
        raise ModuleNotFoundError("the package panphon is not installed")
    path = Path(package.origin).parent / "data/ipa_all.csv"
    rows = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return {unicodedata.normalize("NFD", symbol): values for symbol, *values in rows}


def is_listed(symbol: str) -> bool:
    return symbol in _table()


def _listed(symbol: str) -> dict[str, int]:
    return {name: _VALUES[value] for name, value in zip(_table()["ipa"], _table()[symbol], strict=True)}


@cache
def features_of(base: str, marks: str = "") -> Features:
    """The table lacks many combinations of marks, so each mark makes the change that it makes alone."""
    plain = _listed(base)
    features = dict(plain)
    for mark in marks:
        if is_listed(base + mark):
            features |= {name: value for name, value in _listed(base + mark).items() if value != plain[name]}
    return features


def distance(one: Features, other: Features) -> float:
    """Zero for the same phone, about a half for its voiced or aspirated fellow, and over 2 for another manner."""
    return sum(weight * abs(one[name] - other[name]) / 2 for name, weight in _WEIGHTS.items())
