"""A speaker's name and a colon at the start of a line."""

import re

_PREFIX = re.compile(
    r"^[ \t]*(?:(?:-|>>|\*)[ \t]*)?(?P<name>[^\W\d_][\w.'’ #-]{0,39}?)"
    r"(?: ?\([^()\n]{1,30}\))? ?[:：](?![\d/]\S)(?P<rest>.*)",
    re.MULTILINE,
)
_ROLE = re.compile(
    r"(?:speaker|spk|interview(?:er|ee)|participant|respondent|subject|narrator|moderator|話者)"
    r"[ _#-]?\w{0,3}|[a-z]{1,3}\d+",
    re.IGNORECASE,
)
# Sentences often start with one of these and a colon.
_OPENER = re.compile(
    r"(?:note|warning|caution|remember|listen|look|question|answer|example|first|second|third|finally|next|then|now|so"
    r"|well|yes|no|okay|again|chapter|part|step|rule|lesson|section|number|problem|result|fact|moral|tip|update|the|a"
    r"|one|two|three|please|attention|important|imagine|consider|behold|wait|say|said)\b|注意?$|例$|問題|質問$|結論|理由|答え?$",
    re.IGNORECASE,
)
_JAPANESE_NAME = re.compile("[㐀-鿿々ァ-ー]{1,8}(?: [㐀-鿿々]{1,4})?(?:さん|くん|ちゃん|き手|し手)?[A-Z\\d]?")
_LONGEST_NAME_WORDS = 3


def _is_name(name: str, rest: str, *, is_dialogue: bool) -> bool:
    words = name.split()
    if len(words) > _LONGEST_NAME_WORDS:
        return False
    if _ROLE.fullmatch(name) or (name.isascii() and len(name) == 1):
        return True
    is_capitals = all(word.isupper() or word.lstrip("#").isdecimal() for word in words)
    if is_capitals and not _JAPANESE_NAME.fullmatch(name) and not rest.isupper():
        return True
    if _OPENER.match(name):
        return False
    if _JAPANESE_NAME.fullmatch(name):
        return True
    if is_capitals:
        return len(words) == 1 or is_dialogue
    is_capitalised = all(word[0].isupper() or word.isdecimal() for word in words)
    return is_capitalised and (is_dialogue or not rest.lstrip()[:1].islower())


def without_speakers(text: str) -> str:
    """An ordinary sentence with a colon stays whole."""
    is_dialogue = len(_PREFIX.findall(text)) > 1

    def spoken(line: re.Match[str]) -> str:
        return line["rest"] if _is_name(line["name"], line["rest"], is_dialogue=is_dialogue) else line[0]

    return _PREFIX.sub(spoken, text)
