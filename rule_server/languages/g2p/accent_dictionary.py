"""Open JTalk's accent phrases for a text."""

import re
from typing import NamedTuple

from rule_server.languages.g2p.open_jtalk import analysed

_MORA = re.compile("[ァ-ー][ァィゥェォャュョヮ]?")
_LONGEST_TEXT = 300  # characters: Open JTalk's buffers are small
_JOINS_THE_LAST = 1
_AS_SPOKEN = str.maketrans("ヲヂヅ", "オジズ")


class DictionaryPhrase(NamedTuple):
    moras: list[str]
    accent: int  # the mora after which the pitch falls, counted from 1, or 0 if no fall shows in the phrase


def dictionary_phrases(text: str) -> list[DictionaryPhrase]:
    phrases: list[DictionaryPhrase] = []
    for first in range(0, len(text), _LONGEST_TEXT):
        for word in analysed(text[first : first + _LONGEST_TEXT]):
            if moras := _MORA.findall(word["pron"].translate(_AS_SPOKEN)):
                if word["chain_flag"] == _JOINS_THE_LAST and phrases:
                    phrases[-1].moras.extend(moras)
                else:
                    phrases.append(DictionaryPhrase(moras, word["acc"]))
    return [each if each.accent < len(each.moras) else each._replace(accent=0) for each in phrases]
