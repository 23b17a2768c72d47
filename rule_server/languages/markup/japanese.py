"""Ruby markup, and the tags of the Corpus of Spontaneous Japanese."""

import re

_RUBY = re.compile(r"<ruby(?: [^<>]{0,200})?>(.{0,2000}?)</ruby>", re.IGNORECASE | re.DOTALL)
_RUBY_EXTRAS = re.compile(r"<rp>[^<]*(?:</rp>)?|</?rb>", re.IGNORECASE)
_RUBY_PAIR = re.compile(r"([^<>]+)<rt(?: [^<>]*)?>([^<>]*)(?:</rt>)?", re.IGNORECASE)
_EDITORS_NOTE = re.compile(r"\[#[^\[\]\n]{0,200}\]")  # Aozora Bunko's
_LENGTHENING = re.compile("<[HQ]>")
_PAUSE = re.compile(r"<P(?:[ :][\d.:-]+)?>")
_WAVE = re.compile("(?<=[ぁ-ヶ])[〜~]+")
_TOKEN = re.compile(r"(?P<tag>\((?:[A-Z]\d?|[?笑泣咳歌]) (?![A-Za-z ]+\)))|[();,]|[^();,]+")


def _without_corpus_tags(text: str) -> str:
    """Of `(W said;meant)` and `(? this,that)`, the first is what was said."""
    kept: list[str] = []
    opened: list[str] = []
    skipped_from: int | None = None  # the depth of the tag whose second part this is
    for match in _TOKEN.finditer(text):
        token = match[0]
        innermost = opened[-1] if opened else "("
        is_spoken = skipped_from is None and not match["tag"]
        if token.startswith("("):
            opened.append(token)
        elif token == ")" and opened:
            is_spoken = is_spoken and innermost == "("
            skipped_from = None if skipped_from == len(opened) else skipped_from
            opened.pop()
        elif is_spoken and ((token == ";" and innermost != "(") or (token == "," and innermost == "(? ")):
            skipped_from = len(opened)
            is_spoken = False
        if is_spoken:
            kept.append(token)
    return "".join(kept)


def without_japanese_markup(text: str) -> str:
    """From normalised text. HTML's ruby becomes `|base《reading》`, and a corpus's tags give their content."""
    text = _RUBY.sub(lambda ruby: _RUBY_PAIR.sub(r"|\1《\2》", _RUBY_EXTRAS.sub("", ruby[1])), text)
    text = _PAUSE.sub("、", _LENGTHENING.sub("", _EDITORS_NOTE.sub("", text)))
    return _WAVE.sub("ー", _without_corpus_tags(text))
