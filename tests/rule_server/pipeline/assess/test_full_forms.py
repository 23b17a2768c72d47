from rule_server.languages.loading import load_language
from rule_server.languages.pronunciation import Reduction
from rule_server.pipeline.align.forced_alignment import AlignedTurn
from rule_server.pipeline.assess.full_forms import in_full_forms
from rule_server.pipeline.phone import Fit, Phone
from rule_server.pipeline.stretch import Stretch


def test_what_a_reduction_changed_or_dropped_counts_as_unheard():
    said = ("AH", "N")
    reduction = Reduction(said, ("0", ""), ("", ""), said, 6.0, ("reduction-weak-and",), "AE1 N D")
    path = [Phone(name, "", 0, 0, word=0, reduction=reduction, fit=Fit(0.9, searched_ms=50)) for name in said]
    aligned = AlignedTurn(None, [Stretch(0, None, True, "", path=path)])
    fits = [phone.fit for phone in in_full_forms(aligned, load_language("en")).path]
    assert [(fit.probability, fit.searched_ms) for fit in fits] == [(0.0, 50), (0.9, 50), (0.0, 0.0)]
    assert [phone.fit.probability for phone in aligned.path] == [0.9, 0.9]
