"""Tags for sounds, which become `spn`, and markup, which leaves nothing."""

import html
import re
from collections.abc import Iterator

_NOTE_WORD = re.compile(
    r"\b(?:(?:laugh|cough|sigh|chuckl|giggl|sniff|sniffl|sneez|snort|snor|gasp|groan|grunt|moan|yawn|sob|sobb|scream"
    r"|whisper|mumbl|mutter|breath|inhal|exhal|paus|clapp|clap|cheer|hum|humm|whistl|gulp|hiccup|burp|scoff|stutter"
    r"|stammer|smack|click|beep|ring|knock|slam|bark|rustl|pant|sing|shout|swallow|nois|overlapp|chatter)(?:e|e?s|ing)?"
    r"|laughter|applause|music|silence|static|cries|crying|throat|cross-?talk|overlap|inaudible|unintelligible|unclear"
    r"|indistinct|indiscernible|incomprehensible|unknown|redacted|sic|footsteps|x{2,})\b",
    re.IGNORECASE,
)
_JAPANESE_NOTE = re.compile(
    "[苦爆微]?笑い?声?|泣き?声?|咳(?:払い)?|せき払い|拍手|ため息|息|沈黙|間|[雑物足]音|音楽|歓声|不明瞭?|汗|涙|聞き取り?[れ不].*|.+の音"
)
_PRONOUN = re.compile(r"\b(?:i|you|we|he|she|it|they|a|an|the|and|or|not|to|of|is|was)\b", re.IGNORECASE)
_LONGEST_NOTE_WORDS = 4

_FORMATTING = re.compile(
    r"</?(?:[ibus]|em|strong|ruby|rb)>|</?(?:font|span|c|v|lang)(?:[ .][^<>\n]{0,200})?>|</\w+>|<\d[\d:.]{3,12}>"
    r"|\{\\[^{}\n]{0,200}\}|\{/?[ibu]\}|\x15[\d_]*\x15",
    re.IGNORECASE,
)
_LINE_BREAK = re.compile(r"<br ?/?>|\\[Nnh]")
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,10}|#\d{1,7}|#[xX][\dA-Fa-f]{1,6});")
# Spoken words within marks: CHAT's retracing and fillers, and Switchboard's laughed and cut-off words.
_MARKED_SPEECH = (
    (re.compile(r"<([^<>\n]{1,200})> ?\[(?:/+|[<>?!]\d?)\]"), r"\1"),
    (re.compile(r"\[(?:/+|[<>!*])\]|(?<!\S)&-"), ""),
    (re.compile(r"(?<!\S)&\+(\w+)"), r"\1-"),
    (re.compile(r"\[laughter-([\w']+)\]"), r"\1"),
    (re.compile(r"(?<=[A-Za-z])\[[a-z']+\]-"), "-"),
)
_CANDIDATE = re.compile(
    r"(?P<certain>\[\[[^\[\]\n]{0,200}\]\]|\[[^\[\]\n]{0,200}\]|\{[^{}\n]{0,200}\}|<[^\s<>][^<>\n]{0,200}>|【[^【】\n]{0,200}】"
    r"|&=[\w:]+|[♪♫♬♩]+|(?<![\w'-])(?:xxx+|yyy|XXXX*)(?![\w'-])|\+\+\w+\+\+)"
    r"|\(\((?P<doubled>[^()\n]{0,200})\)\)|\((?P<round>[^()\n]{0,60})\)|(?<!\*)\*++(?P<starred>[^*\n]{1,60})\*+"
)


def without_markup(text: str) -> str:
    """Without subtitles' formatting, and with each entity as its character."""
    text = _FORMATTING.sub("", _LINE_BREAK.sub("\n", text))
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    for pattern, spoken in _MARKED_SPEECH:
        text = pattern.sub(spoken, text)
    return text


def is_note(content: str) -> bool:
    """Whether what stands in brackets describes a sound, and is not an aside that was spoken."""
    if re.fullmatch(r"[\s.?]*|\d?\.\d", content) or _JAPANESE_NOTE.fullmatch(content):
        return True
    is_short = len(content.split()) <= _LONGEST_NOTE_WORDS
    return is_short and bool(_NOTE_WORD.search(content)) and not _PRONOUN.search(content)


def split_at_tags(text: str) -> Iterator[tuple[str, str]]:
    """Yield each stretch of spoken text with the tag that follows it. The last one's tag is empty."""
    start = 0
    for match in _CANDIDATE.finditer(text):
        if match.lastgroup == "certain" or is_note(match[match.lastgroup or 0]):
            yield text[start : match.start()], match[0]
            start = match.end()
    yield text[start:], ""
