"""Explanations and doubts, laid out as text for a person."""

import re
import textwrap
from collections.abc import Iterator
from dataclasses import replace

from sonayomi.reasons import Decision, Evidence, Explanation, Measurement, Role
from sonayomi.results import Amendment, AmendmentKind, Doubt, DoubtKind, Hypothesis

_WIDTH = 110
_DECISION_INDENT = 11
HEADINGS: dict[Role, str] = {
    "proposal": "Proposed",
    "context": "Context",
    "landmark": "Landmarks",
    "start": "Start",
    "end": "End",
    "identity": "Evidence",
    "decision": "Decision",
    "measure": "Measures",
}
_RELATIONS = {"comb": "", "and": " (necessary)", "or": " (sufficient)"}
_LONGEST_QUOTATION = 80
_DOUBTS: dict[DoubtKind, str] = {
    "mismatch": 'doubtful: "{}" does not sound as written',
    "not-spoken": 'doubtful: "{}" was not heard, and is left out',
    "not-written": 'doubtful: speech that is not in the transcript, heard as "{}"',
    "unknown-word": 'doubtful: "{}" is an unknown word; --dictionary can give its pronunciation',
    "outside-grammar": 'doubtful: nothing in the vocabulary or grammar fits this speech, heard as "{}"',
    "not-aligned": 'doubtful: "{}" could not be aligned',
    "damaged-audio": "doubtful: the audio is damaged here (missing, or digital noise), and is read as a pause",
    "restored-audio": "the file is damaged here (its bytes are out of step); the samples were restored for reading",
}
_AMENDMENTS: dict[AmendmentKind, str] = {
    "dropped": 'dropped "{}"',
    "added": 'added "{}"',
    "decoded-again": 'decoded again, as "{}"',
    "not-written": 'speech with no words, heard as "{}"',
}
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Tabs and line ends stay. Other control characters, which XML forbids and terminals obey, become U+FFFD."""
    return _UNPRINTABLE.sub("\ufffd", re.sub(r"\r\n?", "\n", text))


def on_one_line(text: str) -> str:
    return printable(" ".join(text.split()))


def _quotation(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTATION else f"{text[:_LONGEST_QUOTATION]}..."


def doubt_text(doubt: Doubt) -> str:
    text = _quotation(doubt.text)
    speaker = f", {doubt.speaker}" if doubt.speaker else ""
    reason = f": {doubt.reason}" if doubt.reason else ""
    is_strange_label = doubt.kind == "unknown-word" and doubt.reason
    wording = 'doubtful: the label "{}" is not understood' if is_strange_label else _DOUBTS[doubt.kind]
    return on_one_line(f"{doubt.start:.2f}-{doubt.end:.2f} s{speaker}: {wording.format(text)}{reason}")


def _place(band: tuple[float, float] | None, span: tuple[float, float] | None) -> str:
    in_band = [f"{band[0]:.0f}-{band[1]:.0f} Hz"] if band else []
    return ", ".join(in_band + ([f"{span[0]:.3f}-{span[1]:.3f} s"] if span else []))


def measurement_text(measurement: Measurement) -> str:
    digits = {"dB": 1, "": 2}.get(measurement.unit, 0)
    against = _place(measurement.against_band, measurement.against_span)
    text = f"{measurement.quantity} ({_place(measurement.band, measurement.span)})"
    if against:
        text += f" against {against}"
    text += f": {measurement.value:.{digits}f} {measurement.unit}".rstrip()
    if measurement.time is not None:
        text += f" at {measurement.time:.4f} s"
    return text


def _wrap(text: str, indent: int) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=" " * indent, subsequent_indent=" " * indent, break_on_hyphens=False
    )


def _evidence_lines(evidence: Evidence) -> Iterator[str]:
    yield from _wrap(f"{evidence.knowledge} [{evidence.rule}]", 6)
    if evidence.measurement:
        relation = _RELATIONS.get(evidence.relation)
        certainty = f" -> {evidence.certainty_factor:+.2f}{relation}" if relation is not None else ""
        yield from _wrap(measurement_text(evidence.measurement) + certainty, 10)


def _cited(evidence: Evidence) -> str:
    """The rule's docstring is in the full record."""
    if not evidence.measurement:
        return evidence.rule
    return f"{evidence.rule}, for {measurement_text(replace(evidence.measurement, time=None))}"


def _edge_text(decision: Decision) -> str:
    text = f"{decision.time:.4f} s, "
    if decision.by == "person":
        text += "where a person set it."
    elif not decision.deciding:
        text += "where the network put it."
    else:
        first, *others = decision.deciding
        text += "set" if decision.network_time is None else f"moved from the network's {decision.network_time:.4f} s"
        text += f" by {_cited(first)}."
        if others:
            agreeing_rules = dict.fromkeys(each.rule for each in others)
            text += f" {', '.join(agreeing_rules)} agreed."
    lost = (offer.evidence for offer in decision.lost)
    offers = ", ".join(f"{x.measurement.time:.4f} s ({x.rule})" for x in lost if x.measurement and x.measurement.time)
    return f"{text} Lost: {offers}." if offers else text


def _reduction_text(decision: Decision) -> str:
    if not decision.reductions:
        return ""
    rules = ", ".join(dict.fromkeys(each.rule for each in decision.reductions))
    allophone = f" It is said as a {decision.allophone.replace('-', ' ')}." if decision.allophone else ""
    full_form = f" The audio chose another form than {decision.full_form}." if decision.full_form else ""
    return f"{full_form}{allophone} Reduced by {rules}."


def _label_text(decision: Decision) -> str:
    heard = " ".join(decision.network_phonemes) or "nothing"
    if decision.by == "person":
        return "A person set this label."
    if decision.by == "voice":
        return "An unbroken pitch as loud as the speaker's, which no word accounts for."
    if decision.by == "network":
        return f"The network heard {heard}, and no rule overruled it."
    if decision.by == "rules":
        return f"The network heard {heard}, and was overruled by {'; '.join(map(_cited, decision.deciding))}."
    objections = f" Against the label: {'; '.join(map(_cited, decision.objections))}." if decision.objections else ""
    return f"From the transcript. The network favours {heard}.{objections}"


def decision_text(decision: Decision, explanation: Explanation) -> str:
    return _label_text(decision) + _reduction_text(decision) if decision.subject == "label" else _edge_text(decision)


def decision_lines(explanation: Explanation) -> Iterator[str]:
    for decision in explanation.decisions:
        heading = f"    {decision.subject.capitalize()}:".ljust(_DECISION_INDENT)
        first, *rest = _wrap(decision_text(decision, explanation), _DECISION_INDENT)
        yield from (heading + first.lstrip(), *rest)


def counts(evidence: Evidence) -> bool:
    """A value that is as usual for wrong phonemes as for right ones is no reason."""
    return evidence.relation != "comb" or round(evidence.certainty_factor, 2) != 0


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    """The decisions, and then the whole record."""
    yield from decision_lines(explanation)
    for role, heading in HEADINGS.items():
        found = [evidence for evidence in explanation.evidence if evidence.role == role and counts(evidence)]
        if found:
            yield f"    {heading}"
            for evidence in dict.fromkeys(found):
                yield from _evidence_lines(evidence)
    yield (
        f"    Certainty factors: rules {explanation.rule_certainty_factor:+.2f},"
        f" network {explanation.network_certainty_factor:+.2f}"
    )
    if candidates := explanation.network_candidates:
        yield "    Network: " + ", ".join(f"{activation.phoneme} {activation.value:.2f}" for activation in candidates)
    if rival := explanation.rival:
        yield f"    Best rival: {rival.phoneme}, certainty {rival.certainty:.2f}"
        yield from _wrap(f"{rival.reason} [{rival.rule}]", 6)
        if rival.objection:
            yield "    Against the rival"
            yield from _evidence_lines(rival.objection)
    if others := explanation.other_rivals:
        yield "    Other rivals: " + ", ".join(f"{other.phoneme} {other.certainty:.2f}" for other in others)


def amendment_lines(amendment: Amendment) -> Iterator[str]:
    channel = f", channel {amendment.channel}" if amendment.channel else ""
    wording = _AMENDMENTS[amendment.kind].format(_quotation(amendment.text))
    yield on_one_line(f"{amendment.start:.2f}-{amendment.end:.2f} s{channel}: {wording}")
    for rule, knowledge in dict.fromkeys((each.rule, each.knowledge) for each in amendment.evidence):
        yield from _wrap(f"{knowledge} [{rule}]", 6)
        for each in amendment.evidence:
            if each.rule == rule and each.measurement:
                yield from _wrap(measurement_text(each.measurement), 10)


def hypothesis_lines(hypothesis: Hypothesis) -> Iterator[str]:
    yield f"{hypothesis.score:9.3f}  {hypothesis.text}"
    if hypothesis.features:
        rank = f"Rank {hypothesis.first_rank} before rescoring. " if hypothesis.first_rank else ""
        yield from _wrap(rank + ", ".join(f"{each.feature} {each.score:+.2f}" for each in hypothesis.features), 13)
    for each in hypothesis.features:
        if each.feature == hypothesis.demoted_by:
            place = f"{each.phoneme} at {each.start:.2f}-{each.end:.2f} s"
            yield from _wrap(f"Demoted by the feature {each.feature}: it is {each.presence:.2f} in {place}", 13)
