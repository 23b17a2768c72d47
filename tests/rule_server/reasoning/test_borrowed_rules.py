"""Rules that users copy from a shipped language, or write as the manual allows."""

import shutil

from rule_server.languages.tables import SHIPPED_KNOWLEDGE
from rule_server.reasoning.knowledge_base import load_knowledge
from sonayomi import Client
from tests.support import SAMPLE


def test_rule_files_copied_from_english_find_their_functions(tmp_path):
    (tmp_path / "xx").mkdir()
    for path in (*(SHIPPED_KNOWLEDGE / "en").glob("*.clp"), SHIPPED_KNOWLEDGE / "en/language.toml"):
        shutil.copy(path, tmp_path / "xx")
    borrowed = load_knowledge("xx", [tmp_path]).memberships
    english = load_knowledge("en").memberships
    assert borrowed["low-third-formant"] == english["low-third-formant"]


def test_a_region_that_is_weighed_is_explained_with_its_span(tmp_path):
    rule = "(segment (id ?id) (phoneme ts)) => (weigh ?id pause-level (regions 50 0 (over (band 0 8000) -20)))"
    (tmp_path / "my.clp").write_text(f'(defrule my-region "Speech is loud." {rule})')
    with Client(rules=tmp_path) as client:
        phonemes = client.recognize(SAMPLE, explain=True).phonemes
    spans = [e.measurement.span for p in phonemes for e in p.explanation.evidence if e.rule == "my-region"]
    assert spans
    assert all(end - start >= 0.05 for start, end in spans)
