"""A user's own word is read as given, even if it looks like markup."""

import pytest

from rule_server.languages.loading import load_language
from rule_server.languages.transcripts.reader import TranscriptReader


@pytest.mark.parametrize(
    ("code", "entry", "text", "expected"),
    [
        ("ja", ("(株)", "かぶ"), "（株）山田[笑]", [("(株)", "k a b u"), ("山田", "y a m a d a"), ("[笑]", "spn")]),
        ("en", ("<b>", "B OW L D"), "<i>say</i> <B>", [("say", "S EY"), ("<B>", "B OW L D")]),
    ],
)
def test_the_dictionary_comes_before_markup(code, entry, text, expected):
    reader = TranscriptReader(load_language(code))
    words = reader.from_text(text, reader.dictionary([entry]))
    assert [(word.text, " ".join(next(iter(word.pronunciations)))) for word in words] == expected
