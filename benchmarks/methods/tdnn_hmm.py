"""Biem and Sugiyama's tables 2, 7 and 11, and the free phoneme loop."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from benchmarks.common.page import Bench, rewrite, table
from benchmarks.methods.common import TEST_SETS, labelled, shipped
from rule_server.languages.loading import load_language
from signal_server.acoustic.states import summed_by_unit
from signal_server.features.arrays import Floats
from signal_server.measuring.cepstra import lpc_cepstra
from signal_server.measuring.contours import change_over
from signal_server.papers.vector_quantisation import Shares
from signal_server.papers.word_decoders.hmm import network_outputs
from signal_server.training.examples import Example
from signal_server.training.tables.baum_welch import log_likelihood
from signal_server.training.tables.hmm_tables import codebooks_of, labelled_tokens, train_hmms
from sonayomi import WordSearch
from sonayomi.evaluation.run import Evaluation
from sonayomi.training.corpus import load_examples

_PHONEMES = "b d g p t k m n N s sh h z ch ts r w y a i u e o".split()  # noqa: SIM905
_PAPER_DISTORTIONS = (0.7858, 0.5379, 0.4886, 0.3550, 0.2264, 0.1675, 0.1250, 0.0971)
# The paper's /b/, /d/, /g/, their mean, and all phonemes.
_PAPER = {
    "TDNN-HMM, hard VQ": (97.7, 96.6, 96.8, 97.0, 95.6),
    "TDNN-HMM, fuzzy VQ": (98.6, 97.2, 96.0, 97.2, 96.1),
    "HMM alone": (95.6, 97.2, 94.4, 95.6, 89.0),
    "TDNN alone": (98.2, 98.3, 99.6, 98.7, 98.6),
}
_Scores = Mapping[str, Floats]  # for each phoneme, its tokens by `_PHONEMES`


def _outputs(example: Example) -> Floats:
    return network_outputs(shipped("ja").acoustic.score(example.samples))


def _cepstra(example: Example) -> Floats:
    """With their changes, and weighted so that the high ones count too."""
    cepstra = lpc_cepstra(example.samples) * np.sqrt(np.arange(16).clip(0.3), dtype=np.float32)
    return np.hstack([cepstra, change_over(cepstra[:, 1:], 2) / 2])


@cache
def _trained(bench: Bench, vectors_of: Callable[[Example], Floats]) -> tuple[list[Floats], list[tuple[Floats, float]]]:
    vectors = [vectors_of(example) for example in labelled(bench, "ja-words", "train")]
    return vectors, list(codebooks_of(vectors))


def distortions(bench: Bench) -> str:
    codebooks = _trained(bench, _outputs)[1]
    rows = [
        ["Ours", *(f"{error:.3f}" for _, error in codebooks)],
        ["Paper", *(f"{each:.3f}" for each in _PAPER_DISTORTIONS)],
    ]
    return table(["Codes", *(str(len(codebook)) for codebook, _ in codebooks)], rows)


def _by_hmm(
    bench: Bench, test: Sequence[Example], vectors_of: Callable[[Example], Floats], *, is_fuzzy: bool
) -> _Scores:
    vectors, (*_, (codebook, _)) = _trained(bench, vectors_of)
    shown = labelled_tokens(labelled(bench, "ja-words", "train"), vectors, codebook, is_fuzzy=is_fuzzy)
    hmms = train_hmms(shown, _PHONEMES, len(codebook))
    tokens = labelled_tokens(test, list(map(vectors_of, test)), codebook, is_fuzzy=is_fuzzy)

    def by_each_hmm(token: Shares) -> list[float]:
        return [log_likelihood(hmm, token) for hmm in hmms]

    return {name: np.array([by_each_hmm(token) for token in tokens[name]]) for name in _PHONEMES}


def _by_network(test: Sequence[Example]) -> _Scores:
    model = shipped("ja")
    scores = defaultdict[str, list[Floats]](list)
    for example in test:
        outputs = summed_by_unit(np.exp(model.acoustic.score(example.samples).log_probability))
        for label in example.labels:
            frames = outputs[label.frames]
            if len(frames):
                scores[label.unit].append(frames.mean(axis=0)[[model.units.index(name) for name in _PHONEMES]])
    return {name: np.array(scores[name]) for name in _PHONEMES}


def phoneme_rates(bench: Bench) -> str:
    """The test tokens are cut by the corpus's own labels, which our network had no part in."""
    test = load_examples([bench.manifest("ja-words")], load_language("ja"), split="test")
    found = (
        _by_hmm(bench, test, _outputs, is_fuzzy=False),
        _by_hmm(bench, test, _outputs, is_fuzzy=True),
        _by_hmm(bench, test, _cepstra, is_fuzzy=True),
        _by_network(test),
    )
    rows = []
    for (method, theirs), scores in zip(_PAPER.items(), found, strict=True):
        stops = [100 * np.mean(scores[name][:, :3].argmax(axis=1) == n) for n, name in enumerate("bdg")]
        every = [100 * np.mean(scores[name].argmax(axis=1) == n) for n, name in enumerate(_PHONEMES)]
        ours = (*stops, np.mean(stops), np.mean(every))
        rows.append([method, *(f"{one:.1f} ({other})" for one, other in zip(ours, theirs, strict=True))])
    counts = [len(found[0][name]) for name in _PHONEMES]
    return table(
        ["", "/b/", "/d/", "/g/", "Their mean", "Mean of 23 phonemes"],
        [*rows, ["Tokens", *counts[:3], None, sum(counts)]],
    )


def codebooks_and_loop(bench: Bench) -> str:
    rows = []
    for size, is_hard in ((64, False), (128, False), (256, False), (256, True)):
        rows.append([f"{size}, {'hard' if is_hard else 'fuzzy'}"])
        for name in TEST_SETS.values():
            loop = WordSearch(decoder="hmm", codebook_size=size, hard_vq=is_hard)
            evaluation = Evaluation(bench.manifest(name), split="test", search=loop)
            figures = evaluation.run(
                bench.client, language=load_language("ja"), integration="network-only", on_failure=print
            )
            rows[-1].append(figures["error_rate"])
    return table(["Codes", *(f"Phone errors: {title.lower()}" for title in TEST_SETS)], rows)


if __name__ == "__main__":
    rewrite((distortions, phoneme_rates, codebooks_and_loop), __doc__)
