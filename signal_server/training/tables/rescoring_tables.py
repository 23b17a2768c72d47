"""Trains the rescorer: its four networks, its histograms, and for each decoder the weights of its scores."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from signal_server.acoustic.model import Model
from signal_server.acoustic.states import PAUSE
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.measuring.spectrogram import Spectrogram
from signal_server.papers.rescoring.cues import FEATURES, frame_cues
from signal_server.papers.rescoring.rescorer import BINS, CONTEXTS, Segments, log_ratios, segment_scores
from signal_server.papers.word_decoders.word_search import WordSearch
from signal_server.training.examples import Example
from signal_server.training.spotter.distortions import in_babble, roughened
from signal_server.training.tables.feature_networks import train_feature_network
from sonayomi_wire.search_options import DECODERS
from sonayomi_wire.v1.decoding_pb2 import Decoding
from sonayomi_wire.v1.signal_pb2 import Grammar, SearchQuery

Word = tuple[tuple[str, ...], ...]  # its pronunciations
NBEST = 5
_LONGEST_SECONDS = 6
_LONGEST_WORD_UNITS = 14
_MOST_WORDS = 3000
_HISTOGRAM_RECORDINGS = 1500
_LEAST_HELD_OUT = 30
_ROUGH_COPIES = 2  # of each held-out recording, and as many in babble
_SHRINKAGE = 100.0  # towards no rescoring at all: a dev split holds few errors to learn from


class Solutions(NamedTuple):
    """One recording's N-best list."""

    totals: Floats
    is_correct: np.ndarray
    segments: list[Segments]


def cues_of(example: Example, model: Model) -> Floats:
    return frame_cues(Spectrogram(example.samples), model.acoustic.score(example.samples), model.table("has-feature"))


def frame_targets(examples: Sequence[Example], cues: Sequence[Floats], units: Collection[str]) -> np.ndarray:
    flags = [np.zeros(len(each), dtype=bool) for each in cues]
    for example, own in zip(examples, flags, strict=True):
        for label in example.labels:
            own[label.frames] = label.unit in units
    return np.concatenate(flags)


def _sentence(example: Example) -> tuple[Word, ...]:
    """A recording with no words of its own counts as one word, if it is short enough to be one."""
    if len(example.pcm) > _LONGEST_SECONDS * SAMPLE_RATE_HZ:
        return ()
    if any(len(units) > 1 for word in example.words for units in word):
        return tuple(map(tuple, example.words))
    labelled_units = tuple(label.unit for label in example.labels if label.unit != PAUSE)
    units = labelled_units or tuple(word[0][0] for word in example.words)
    return ((units,),) if 0 < len(units) <= _LONGEST_WORD_UNITS else ()


def _lexicon_entry(word: Word) -> dict[str, object]:
    return {"pronunciations": [{"phonemes": units} for units in word]}


def word_query(vocabulary: Sequence[Word], decoder: str, *, connected: bool) -> SearchQuery:
    lexicon = {"words": [_lexicon_entry(word) for word in vocabulary]}
    decoding = Decoding(decoder=decoder, nbest=NBEST, connected=connected)
    return SearchQuery(grammar=Grammar(lexicon=lexicon).SerializeToString(), decoding=decoding)  # type: ignore[arg-type]


def solutions(
    model: Model, examples: Sequence[Example], others: Sequence[Example], decoder: str
) -> Iterator[Solutions]:
    """Each corpus is a task of its own, with the words of these recordings and of the `others`."""
    for corpus in dict.fromkeys(example.corpus for example in examples):
        own = [each for each in examples if each.corpus == corpus]
        spoken = [(each, words) for each in own if (words := _sentence(each))]
        vocabulary = dict.fromkeys(word for _, words in spoken for word in words)
        other_words = (word for each in others if each.corpus == corpus for word in _sentence(each))
        for word in other_words:
            if len(vocabulary) < _MOST_WORDS and {unit for units in word for unit in units} <= set(model.units):
                vocabulary.setdefault(word)
        listed = list(vocabulary)
        query = word_query(listed, decoder, connected=any(len(words) > 1 for _, words in spoken))
        for example, words in spoken:
            scores = model.acoustic.score(example.samples)
            search = WordSearch(model, Spectrogram(example.samples), example.samples, scores)
            found = search.candidates(query)
            sentences = [tuple(listed[number] for number in each.sentence.words) for each in found]
            is_correct = np.array([sentence == words for sentence in sentences])
            if is_correct.any():
                totals = np.array([each.total for each in found])
                yield Solutions(totals, is_correct, [search.segments(each) for each in found])


def histograms(lists: Sequence[Solutions], units: int, *, as_in_paper: bool = False) -> Floats:
    """A segment of a wrong solution is incorrect only where the right one has another phoneme for most of its time.

    In the paper, all its segments are.
    """
    counts = np.zeros((2, len(FEATURES), units, CONTEXTS, BINS))
    features = np.arange(len(FEATURES))[:, None]
    for each in lists:
        right = each.segments[int(each.is_correct.argmax())]
        right_units = right.units.repeat(np.diff(right.edges))
        for is_correct, (own, edges, contexts, _, bins) in zip(each.is_correct, each.segments, strict=True):
            agreeing = np.add.reduceat((own.repeat(np.diff(edges)) == right_units).astype(int), edges[:-1])
            kept = is_correct | as_in_paper | (2 * agreeing < np.diff(edges))
            np.add.at(counts[int(not is_correct)], (features, own[kept], contexts[:, kept], bins[:, kept]), 1)
    return counts


def powell_weights(lists: Sequence[Solutions], ratios: Floats, *, as_in_paper: bool = False) -> Floats:
    """Against the decoder's own score. They are halved until they spoil nothing, or mend more than chance would.

    The paper neither shrinks nor halves them.
    """
    shrinkage = 0.0 if as_in_paper else _SHRINKAGE
    longest = max(len(each.totals) for each in lists)
    totals = np.full((len(lists), longest), -np.inf)
    is_correct = np.zeros((len(lists), longest), dtype=bool)
    features = np.zeros((*totals.shape, len(FEATURES)))
    for row, each in enumerate(lists):
        own = row, slice(len(each.totals))
        totals[own] = each.totals
        is_correct[own] = each.is_correct
        features[own] = [segment_scores(segments, ratios).sum(axis=1) for segments in each.segments]

    def loss(point: Floats) -> float:
        """A count of errors is flat almost everywhere, so this is its smooth likeness."""
        sharpness = np.exp(np.clip(point[0], -4, 1))
        weights = abs(point[1:])
        posteriors = special.softmax(sharpness * (totals + features @ weights), axis=1)
        chances = (posteriors * is_correct).sum(axis=1)
        misfit = -np.log(0.02 + chances).sum()  # a hopeless list must not rule
        return float(misfit + shrinkage * sharpness**2 * (weights @ weights))

    def is_best_correct(scores: Floats) -> np.ndarray:
        return np.asarray(is_correct[np.arange(len(lists)), scores.argmax(axis=1)])

    def is_safe(weights: Floats) -> bool:
        before = is_best_correct(totals)
        after = is_best_correct(totals + features @ weights)
        mended = np.sum(after & ~before)
        spoiled = np.sum(before & ~after)
        return bool(not spoiled or mended - spoiled > 2 * np.sqrt(mended + spoiled))

    first_guess = [-1, *[0.2] * len(FEATURES)]
    optimum = optimize.minimize(loss, first_guess, method="Powell", options={"xtol": 0.01})
    best = abs(optimum.x[1:])
    halvings = (best / 2**times for times in range(8))
    safe = best if as_in_paper else next(filter(is_safe, halvings), 0 * best)
    return np.asarray(safe, dtype=np.float32)


def feature_tables(
    model: Model, sample: Sequence[Example], features: Mapping[str, Collection[str]]
) -> dict[str, Floats]:
    has_feature = [[unit in features[name] for unit in model.units] for name in FEATURES]
    tables = {"has-feature": np.array(has_feature, np.float32)}
    model = replace(model, tables=tables)
    cues = [cues_of(example, model) for example in sample]
    for name in FEATURES:
        network = train_feature_network(name, np.concatenate(cues), frame_targets(sample, cues, features[name]))
        tables[f"rules-{name}"] = network.as_table()
    return tables


def rescoring_tables(
    model: Model,
    sample: Sequence[Example],
    examples: Sequence[Example],
    held_out: Sequence[Example],
    features: Mapping[str, Collection[str]],
) -> dict[str, Floats]:
    """Nothing, if too few `held_out` recordings are words or short phrases: the weights must come from those."""
    judged = [each for each in held_out if _sentence(each) and each.unit_names <= set(model.units)]
    if len(judged) < _LEAST_HELD_OUT:
        return {}
    # The spotting network is hardly ever wrong on clean speech that it was trained on, which would teach blind trust.
    random = np.random.default_rng(0)
    tables = feature_tables(model, [roughened(example, random) for example in sample], features)
    model = replace(model, tables=model.tables | tables)
    by_corpus = defaultdict[str, list[Example]](list)
    for index in random.permutation(len(examples)):
        example = examples[index]
        if _sentence(example) and example.unit_names <= set(model.units):
            by_corpus[example.corpus].append(example)
    shown = [each for group in by_corpus.values() for each in group[: _HISTOGRAM_RECORDINGS // len(by_corpus)]]
    shown += [roughened(example, random) for example in shown]
    rough = [roughened(example, random) for example in judged for _ in range(_ROUGH_COPIES)]
    babbled = [in_babble(example, sample, random) for example in judged for _ in range(_ROUGH_COPIES)]
    judged += rough + babbled
    counts = histograms(list(solutions(model, shown, examples, "lr")), len(model.units))
    ratios = log_ratios(counts, tables["has-feature"])
    tables["log-ratios"] = ratios
    for decoder in DECODERS:
        tables[f"weights-{decoder}"] = powell_weights(list(solutions(model, judged, examples, decoder)), ratios)
    return tables
