"""Text is decoded where its encoding is clear, and otherwise the cause is named."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rule_server.languages.text_files import decode_text
from sonayomi import InputError

PATH = Path("a.txt")
RUSSIAN = "Привет, как твои дела"
CHINESE = "今天天气很好我们去学校"
KOREAN = "안녕하세요 오늘 날씨가 좋습니다"


@pytest.mark.parametrize("language", [None, "ja", "en", "ipa"])
@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        ("“This story,” however – I doubt.", "cp1252 mac_roman"),
        ("“I’m here”", "cp1252"),
        ("don’t", "cp1252"),
        ("café\tK AE F EY", "latin-1"),
        ("Größe, Äpfel und süß; déjà été", "cp1252"),
        ("赤い月", "cp932 euc_jp iso2022_jp utf-8-sig utf-16 utf-32"),
        ("東京大学音声研究室", "cp932 euc_jp"),
        ("id\t話者\n", "cp932 euc_jp utf-16-le utf-16-be utf-32-le"),
        ("薔薇", "cp932 euc_jp"),
        ("ｱｶｲﾂｷ", "cp932"),
        ("あ", "cp932 euc_jp"),
        ("あかい\n", "utf-16-le utf-16-be"),
        ("ʃɪʔə", "utf-16-le utf-16-be utf-16"),
        ("t͡ʃʰ ɔ̃ ŋ\n", "utf-16-le utf-16-be"),
    ],
)
def test_what_is_clear_is_read_in_any_language(text, encodings, language):
    for encoding in encodings.split():
        assert decode_text(text.encode(encoding), PATH, language=language) == text, encoding


@pytest.mark.parametrize(
    ("language", "text", "encodings"),
    [
        ("ru", RUSSIAN, "cp1251 koi8_r cp866"),
        ("ru", "да", "cp1251"),
        ("pl", "Zażółć gęślą jaźń, proszę", "cp1250 iso8859_2"),
        ("cs", "Příliš žluťoučký kůň", "cp1250"),
        ("de", "schöne Grüße für Jürgen", "cp1252 mac_roman"),
        ("pt-BR", "não há ação", "cp1252"),
        ("el", "Καλημέρα κόσμε", "cp1253"),
        ("tr", "Işık değil", "cp1254"),
        ("cmn", CHINESE, "gbk"),
        ("yue", "今天天氣很好我們去學校", "big5"),
        ("ko", KOREAN, "cp949"),
        ("ja", "猫", "cp932"),
    ],
)
def test_the_language_tells_the_code_page(language, text, encodings):
    for encoding in encodings.split():
        assert decode_text(text.encode(encoding), PATH, language=language) == text, encoding


@pytest.mark.parametrize("language", [None, "ja", "en"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (RUSSIAN.encode("cp1251"), "looks like Cyrillic"),
        ("молоко".encode("cp1251"), "looks like Cyrillic"),
        (CHINESE.encode("gbk"), "looks like Chinese"),
        (KOREAN.encode("cp949"), "looks like Korean"),
        ("café\n".encode() + "café\n".encode("cp1252"), "partly UTF-8, but line 2"),
        ("赤い月\n赤い月".encode()[:-1], "partly UTF-8, but line 2"),
        ("a\nb".encode("utf-16")[:-1], "marked as UTF-16, but line 2"),
        (b"RIFF\0\0\0\0WAVE", "zero bytes"),
    ],
)
def test_what_would_be_misread_is_refused_with_its_cause(content, cause, language):
    with pytest.raises(InputError, match=f"a.txt: .*{cause}.*save it as UTF-8"):
        decode_text(content, PATH, language=language)


@settings(max_examples=200)
@given(st.binary(max_size=24), st.sampled_from([None, "ja", "en", "ru", "pl", "cmn", "ko", "th"]))
def test_any_bytes_give_text_or_an_input_error(content, language):
    try:
        assert "\0" not in decode_text(content, PATH, language=language)
    except InputError as error:
        assert str(error).startswith("a.txt: ")
