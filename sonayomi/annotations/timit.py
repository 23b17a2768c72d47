"""TIMIT's phone symbols in ARPAbet, after Lee and Hon, "Speaker-independent phone recognition using hidden Markov
models"."""

from collections.abc import Iterable

from rule_server.for_clients import PAUSE

Span = tuple[str, float, float]

RELEASES = {"bcl": ("b",), "dcl": ("d", "jh"), "gcl": ("g",), "pcl": ("p",), "tcl": ("t", "ch"), "kcl": ("k",)}
MERGED_IN_SCORING = {"AO": "AA", "ZH": "SH"}  # ARPAbet has these, so training keeps them apart
_GLOTTAL_STOP = "q"
_ALLOPHONES = {
    **{"ax": "ah", "ax-h": "ah", "axr": "er", "ix": "ih", "ux": "uw", "hv": "hh"},
    **{"el": "l", "em": "m", "en": "n", "nx": "n", "eng": "ng", "dx": "t"},
}


def as_arpabet(spans: Iterable[Span], *, without_gaps: bool = False) -> list[Span]:
    """A closure and its release become one stop. A glottal stop leaves a gap, or else goes to the next phone."""
    joined: list[Span] = []
    previous = ""
    for label, start, end in spans:
        symbol = label.lower()
        if symbol in RELEASES.get(previous, ()):
            start = joined.pop()[1]
        elif previous == _GLOTTAL_STOP and without_gaps and joined:
            start = joined[-1][2]
        if symbol != _GLOTTAL_STOP:
            phone = RELEASES[symbol][0] if symbol in RELEASES else _ALLOPHONES.get(symbol, symbol)
            joined.append((PAUSE if phone == PAUSE else phone.upper(), start, end))
        previous = symbol
    return joined
