"""Which code page a file that is not Unicode is in, judged by its language and by how its words come out.

General detectors such as charset-normalizer are not used: they need more text than one word's transcript has.
"""

import re
from collections.abc import Iterable
from itertools import pairwise

from sonayomi_wire.errors import InputError

_WESTERN = ("cp1252", "mac_roman", "cp850")
_CYRILLIC = ("cp1251", "koi8_u", "cp866")
_CHINESE = ("gb18030", "cp950")
_KOREAN = ("cp949",)
_LANGUAGES = {  # by their code pages, of which Windows' is first
    ("cp1250", "iso8859_2"): "bs cs hr hu pl ro sk sl sq",
    _CYRILLIC: "ba be bg kk ky mk ru tt uk",
    ("cp1251", "cp1250"): "sr",
    ("cp1253", "iso8859_7"): "el grc",
    ("cp1254",): "az ku tr",
    ("cp1255",): "he",
    ("cp1256",): "ar fa ur",
    ("cp1257",): "et lt ltg lv",
    ("cp1258",): "vi",
    ("cp874",): "th",
    _CHINESE: "cmn hak yue zh",
    _KOREAN: "ko",
}
_CODE_PAGES = {code: pages for pages, codes in _LANGUAGES.items() for code in codes.split()}
# These make up a third or more of running text, and few of the characters that a wrong code page gives.
_FREQUENT = {
    _CYRILLIC: "оеаинтсрвлі",
    _CHINESE: "的一是不了在人有我他这這个個们們中来來上大为為和国國地到以说說时時要就出会會可也你对對生能而子那得于着"
    "下自之年过過发發后後作里用道行所然家种事成方多经么麼去法学學如都同现現当没沒动面起看定天分还還进好小部其些主样理心她"
    "本前开但因只从想实日很今气氣世界文语語话話吗嗎谢謝请請",
    _KOREAN: "이다는의에을를하가고지한은로서기도사리자어아나대시인수그해있것들요니습게라면만정보일상전적으우주부구내제"
    "국여스무장과없었했세안오마까저말람학날네데거생합입녕늘감",
}
_NAMES = {_CYRILLIC: "Cyrillic, such as Windows-1251", _CHINESE: "Chinese, in GBK or Big5", _KOREAN: "Korean, in CP949"}

_NOT_ASCII = re.compile(r"[^\0-\x7f]")
_KANA_IN_A_ROW = re.compile("[ぁ-ヿ一-鿿][ぁ-ヿ]|[ぁ-ヿ][一-鿿]")
_JAPANESE_WORD = re.compile("[ｦ-ﾟ]{2}|[ぁ-ヿ]|[一-鿿]{2}")
_APART_FROM_LATIN = re.compile(r"(?<![A-Za-z\x80-\U0010ffff])[^\0-\x7f]+(?![A-Za-z\x80-\U0010ffff])")
_PRIVATE_OR_CONTROL = re.compile("[\x80-\x9f\ue000-\uf8ff]")
_WORD = re.compile(r"[^\W\d_ªºµ¹²³¼½¾]+")
_CONTRACTION = re.compile(r"[A-Za-z]’(?:[mstd]|ll|ve|re)\b")
_MISPLACED_SIGN = re.compile(
    r"[¤¦¨¬¯¸ˆ˜ƒ˘˙˚˛˝ˇ\u2200-\u25ff]"  # hardly ever meant
    r"|[^\W\d_][‚„†‡‰‹¡¢£¥§©±¶¹³¼½¾¿×÷•™®°][^\W\d_]"  # within a word
    r"|[^\W\d_]{2}[‚„‡‰¡¢£¥§±¶¹³¼½¾¿]|[‡‰±¶¹³¼½¾][^\W\d_]{2}"
)


def decode_code_page(content: bytes, language: str | None, *, line: int) -> str:
    """Return the text, or raise `InputError` with the cause. `line` is the first that is not UTF-8."""
    code = re.split("[-_+]", language.lower())[0] if language else None
    pages = _CODE_PAGES.get(code or "", _WESTERN)
    japanese = _as_japanese(content)
    # Big5 keeps its commonest characters where EUC-JP has kana.
    if japanese and _is_rich_in_kana(japanese) and not (pages is _CHINESE and _frequent_share(content, pages) > 0.3):
        return japanese
    own = _in_pages(content, pages)
    if own and pages is not _WESTERN:
        return own
    western = own or _in_pages(content, _WESTERN[:1])
    foreign = next((name for each, name in _NAMES.items() if not western and _is_written_in(content, each)), None)
    if foreign:
        fit = f"which does not fit the language {language}" if language else "and no language was given to confirm it"
        raise InputError(f"line {line} is not UTF-8: it looks like {foreign}, {fit}")
    if japanese and (not western or _is_likelier_japanese(japanese, western, code)):
        return japanese
    if western:
        return western
    tried = ", ".join(dict.fromkeys([*pages, "cp1252", "Shift_JIS"]))
    raise InputError(
        f"line {line} is not UTF-8, and its encoding cannot be told: it is not clearly text in {tried} or EUC-JP"
    )


def _decoded(content: bytes, encodings: Iterable[str]) -> list[str]:
    readings = []
    for encoding in encodings:
        try:
            readings.append(content.decode(encoding))
        except UnicodeDecodeError:
            continue
    return readings


def _as_japanese(content: bytes) -> str | None:
    """EUC-JP is first, since Shift_JIS reads most of it too, as half-width nonsense."""
    for text in _decoded(content, ("euc_jp", "cp932", "euc_jis_2004")):
        # An accent or a curly quotation mark decodes too, as a kanji that is stuck to Latin letters.
        stands_apart = 2 * len("".join(_APART_FROM_LATIN.findall(text))) > len(_NOT_ASCII.findall(text))
        is_garbled = 4 * len(_PRIVATE_OR_CONTROL.findall(text)) > len(_NOT_ASCII.findall(text))
        if (_JAPANESE_WORD.search(text) or stands_apart) and not is_garbled:
            return text
    return None


def _is_rich_in_kana(text: str) -> bool:
    return 10 * len(_KANA_IN_A_ROW.findall(text)) >= len(_NOT_ASCII.findall(text))


def _is_likelier_japanese(japanese: str, western: str, code: str | None) -> bool:
    """For a few kanji whose bytes are also accents and quotation marks."""
    apart = " ".join(_APART_FROM_LATIN.findall(japanese))
    if _CONTRACTION.search(western):
        return False
    return bool(_JAPANESE_WORD.search(apart) or (code == "ja" and re.search("[一-鿿]", apart)))


def _in_pages(content: bytes, pages: tuple[str, ...]) -> str | None:
    """The reading in one of a language's code pages, unless none is well spelled or two are equally so."""
    if pages in _FREQUENT:
        readings = [text for text in _decoded(content, pages) if pages is not _CYRILLIC or _is_well_spelled(text)]
        return max(readings, key=lambda text: _share_of(_FREQUENT[pages], text.lower()), default=None)
    for candidates in (pages[:1], pages[1:]):
        if len(distinct := set(filter(_is_well_spelled, _decoded(content, candidates)))) == 1:
            return distinct.pop()
    return None


def _is_well_spelled(text: str) -> bool:
    """A long text may have a few oddities, such as a name with a capital inside it."""
    words = [word for word in _WORD.findall(text) if not word.isascii()]
    oddities = sum(map(_is_odd, words)) + len(_MISPLACED_SIGN.findall(text)) + len(_PRIVATE_OR_CONTROL.findall(text))
    return 30 * oddities <= len(words)


def _is_odd(word: str) -> bool:
    for first, second in pairwise(word):
        if first.islower() and first != "ß" and second.isupper() and not (first + second).isascii():
            return True
    if re.match(r"[^\0-\x7f][A-Z][a-z]", word):  # another code page's opening quotation mark
        return True
    latin = sum(letter < "\u0250" for letter in word)
    if latin < len(word):
        return latin > 0
    accented = len(_NOT_ASCII.findall(word))
    return accented == len(word) > 2 or bool(re.search(r"[^\0-\x7f]{5}", word))


def _share_of(frequent: str, text: str) -> float:
    letters = [letter for letter in _NOT_ASCII.findall(text) if letter.isalpha()]
    return sum(letter in frequent for letter in letters) / max(len(letters), 3)


def _frequent_share(content: bytes, pages: tuple[str, ...]) -> float:
    return _share_of(_FREQUENT[pages], _in_pages(content, pages) or "")


def _is_written_in(content: bytes, pages: tuple[str, ...]) -> bool:
    """A few kanji may be frequent characters of another script by chance, so a short text needs more of them."""
    letters = sum(letter.isalpha() for letter in _NOT_ASCII.findall(_in_pages(content, pages) or ""))
    if pages is _CYRILLIC:
        return letters >= 5 and _frequent_share(content, pages) > 0.45
    return _frequent_share(content, pages) * letters >= 2 + 0.2 * letters
