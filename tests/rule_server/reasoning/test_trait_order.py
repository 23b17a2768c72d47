"""Rules hold whatever the order of a table's traits, and whichever other traits a phoneme has."""

import random
import re

import pytest

from rule_server.languages.loading import load_language
from rule_server.languages.tables import SHIPPED_KNOWLEDGE
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.knowledge_base import load_knowledge


def write_table(folder, code, rearrange):
    text = (SHIPPED_KNOWLEDGE / code / "language.toml").read_text()
    traits = re.search(r"\[traits\]\n(.*?)\n\n", text, re.DOTALL)[1]
    (folder / code).mkdir()
    (folder / code / "language.toml").write_text(text.replace(traits, "\n".join(rearrange(traits.splitlines()))))


def shuffled(lines):
    return random.Random(1).sample(lines, len(lines))


@pytest.mark.parametrize("code", ["ja", "en"])
def test_a_shuffled_table_gives_the_same_traits(tmp_path, code):
    write_table(tmp_path, code, shuffled)
    shipped = load_language(code)
    mixed = load_language(code, [tmp_path])
    assert list(mixed.traits) != list(shipped.traits)
    assert mixed.traits_of == shipped.traits_of


@pytest.mark.parametrize("rearrange", [list, reversed, shuffled])
@pytest.mark.parametrize(
    ("pattern", "phonemes"),
    [
        ("$? alveolar $? plain $?", {"t"}),
        ("$? plain $? labial|alveolar $?", {"p", "t"}),
        ("alveolar affricate", {"ts"}),
        ("affricate alveolar", {"ts"}),
        ("$? aspirated $? velar $?", {"k"}),
        ("velar plain aspirated", {"k"}),
    ],
)
def test_a_users_pattern_matches_under_any_order(tmp_path, rearrange, pattern, phonemes):
    write_table(tmp_path, "ja", lambda lines: rearrange(['aspirated = ["k"]', *lines]))
    (tmp_path / "my.clp").write_text(
        f'(deftemplate found (slot phoneme)) (defrule mine "Mine." (sound (phoneme ?p) (traits {pattern}))'
        " => (assert (found (phoneme ?p))))"
    )
    engine = Engine(load_knowledge("ja", [tmp_path]))
    engine.begin(engine.knowledge.integration("best-path"), duration_ms=100, explaining=False)
    assert {phoneme for (phoneme,) in engine.rows("found", "phoneme")} == phonemes


def rules_fired(engine, phoneme):
    language = engine.knowledge.language
    traits = " ".join(reversed(language.traits_of[phoneme])) if "extra" in language.traits else None
    slots = f"(class {language.class_of[phoneme]}) (traits {traits or ' '.join(language.traits_of[phoneme])})"
    engine.begin(engine.knowledge.integration("best-path"), duration_ms=500, explaining=True)
    engine.session.environment.assert_string(
        f"(segment (id 900) (phoneme {phoneme}) {slots} (start 100) (end 200) (left vowel) (right vowel))"
    )
    engine.session.environment.run()
    return engine.firings()


@pytest.mark.parametrize("code", ["ja", "en"])
def test_shipped_rules_mind_neither_the_order_nor_a_further_trait(tmp_path, code):
    phonemes = list(load_language(code).class_of)
    write_table(tmp_path, code, lambda lines: [*lines, f"extra = {phonemes}"])
    shipped = Engine(load_knowledge(code))
    changed = Engine(load_knowledge(code, [tmp_path]))
    expected = {phoneme: rules_fired(shipped, phoneme) for phoneme in phonemes}
    assert len({frozenset(rules) for rules in expected.values()}) > 10
    assert {phoneme: rules_fired(changed, phoneme) for phoneme in phonemes} == expected
