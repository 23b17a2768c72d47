import numpy as np

from signal_server.acoustic.labels import Label
from signal_server.training.examples import Example, to_pcm
from signal_server.training.splicing import spliced

TONE = to_pcm(0.3 * np.sin(np.arange(32000) * 2 * np.pi * 300 / 16000))
EXAMPLE = Example(TONE, [Label("a", number / 10, (number + 1) / 10) for number in range(20)], "", "")


def levels_beside_joins(sonorants):
    random = np.random.default_rng(0)
    levels = []
    for _ in range(15):
        example, joins = spliced([EXAMPLE], random, sonorants)
        assert set(joins) <= {label.start_seconds for label in example.labels}
        for join in (round(16000 * each) for each in joins):
            levels.append([example.samples[join + first : join + first + 160].std() for first in (-240, 80)])
    return np.array(levels).T


def test_some_sonorants_start_after_a_glottal_attack():
    before, after = levels_beside_joins({"a"})
    is_attack = (before < 0.03) & (after > 0.19)
    assert 0.05 < is_attack.mean() < 0.3
    before, after = levels_beside_joins(())
    assert not ((before < 0.03) & (after > 0.19)).any()
