"""Each dynamic programme against brute force, and the parser against plain derivation."""

from functools import cache
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from signal_server.papers.word_decoders.beam_search import best_sentences
from signal_server.papers.word_decoders.dtw import connected_words, match_references
from signal_server.papers.word_decoders.grammar import CompiledGrammar
from signal_server.papers.word_decoders.lr_parser import Parser, Table
from signal_server.papers.word_decoders.productions import Production
from signal_server.papers.word_decoders.verifying import NO_STAGE, Verifier
from sonayomi_wire.errors import InputError
from sonayomi_wire.v1.signal_pb2 import Grammar

UNITS = ("pau", "a", "b", "c")
WORDS = ["a", "ab", "cb", "bca"]


def scores_of(seed, stages, frames):
    return np.random.default_rng(seed).normal(0, 2, (stages, frames)).astype(np.float32)


def divisions(frames, parts):
    return (list(pairwise((0, *cuts, frames))) for cuts in combinations(range(1, frames), parts - 1))


def word_list(*, connected):
    lexicon = {"words": [{"pronunciations": [{"phonemes": list(word)}]} for word in WORDS]}
    return CompiledGrammar(UNITS, Grammar(lexicon=lexicon), connected=connected)


def derived(productions, longest):
    """Every sentence up to a length and its least cost, by applying the productions until nothing is new."""
    found = {rule: {} for rule in range(-3, 0)}
    before = None
    while found != before:
        before = {rule: dict(strings) for rule, strings in found.items()}
        for rule, symbols, cost in productions:
            strings = {(): cost}
            for symbol in symbols:
                endings = found[symbol] if symbol < 0 else {(symbol,): 0}
                longer = {}
                for a, b in product(strings, endings):
                    if len(a + b) <= longest:
                        longer[a + b] = min(strings[a] + endings[b], longer.get(a + b, np.inf))
                strings = longer
            for string, total in strings.items():
                found[rule][string] = min(total, found[rule].get(string, np.inf))
    return {string: cost for string, cost in found[-1].items() if string}


SYMBOLS = st.lists(st.integers(-3, 1), max_size=6).map(tuple)


@settings(max_examples=300)
@given(st.lists(st.builds(Production, st.integers(-3, -1), SYMBOLS, st.sampled_from([0, 0.5, 3, 7])), max_size=8))
def test_the_parser_takes_just_the_sentences_of_any_grammar_at_their_least_costs(productions):
    """Ambiguous, cyclic, empty, left-recursive and useless rules all turn up."""
    try:
        parser = Parser(table := Table(productions))
    except InputError:
        assert not derived(productions, 5)
        return
    accepted = {}
    frontier = [((), parser.start, 0)]
    for words, stacks, charged in frontier:
        expected = parser.expected(stacks)
        assert stacks.is_sentence or expected, "a predicted word led nowhere"
        if stacks.is_sentence:
            accepted[words] = charged + stacks.ending_cost
        for word in (0, 1) if len(words) < 5 else ():
            if terminals := {(each, table.words_of[each][word]) for each in expected if word in table.words_of[each]}:
                following, charge = parser.after(stacks, frozenset(terminals))
                frontier.append(((*words, word), following, charged + charge))
    assert accepted == derived(productions, 5)


@pytest.mark.parametrize("cost", [-1, np.inf, np.nan])
def test_a_cost_that_is_no_likelihood_is_refused(cost):
    lexicon = {"words": [{"pronunciations": [{"phonemes": ["a"]}]}]}
    with pytest.raises(InputError, match="finite and not negative"):
        CompiledGrammar(UNITS, Grammar(lexicon=lexicon, productions=[{"symbols": [0], "cost": cost}]), connected=False)


def test_a_very_ambiguous_grammar_stays_small():
    parser = Parser(Table([Production(-1, (-1, -1), 0.3), Production(-1, (0,))]))
    stacks = parser.start
    for _ in range(60):  # there are 10^32 parses
        stacks, _ = parser.after(stacks, frozenset((each, 0.0) for each in parser.expected(stacks)))
    assert stacks.is_sentence
    assert len(stacks.tops) <= 2


@pytest.mark.parametrize("length", [2, 3, 5])
def test_the_timed_stage_is_komoris_recurrence(length):
    """10.4.1: a reference of `length` frames, warped by steps of 1 to 1, 1 to 2 and 2 to 1."""
    scores = -abs(scores_of(length, 2, 12))
    logs = [0, *scores[1]]

    @cache
    def g(frame, place):
        if frame <= 0 or place <= 0:
            return 0.0 if frame == place == 0 else -np.inf
        return logs[frame] + max(
            g(frame - 1, place - 1), g(frame - 2, place - 1) + logs[frame - 1], g(frame - 1, place - 2)
        )

    durations = np.where([length / 2 <= frames <= 2 * length for frames in range(13)], 0.0, -np.inf)
    verifier = Verifier(scores, np.arange(3), np.zeros((2, 2)), np.array([durations] * 2))
    start = np.array([[0.0] + [-np.inf] * 12])
    one = np.array([1])
    ours = verifier.extend(start, one - 1, one, np.array([NO_STAGE]), least=-np.inf, only_peaks=False)[0]
    assert ours[1:] == pytest.approx([g(frame, length) for frame in range(1, 13)], abs=1e-4)


@pytest.mark.parametrize(("slope", "window", "seed"), list(product((1, 2, 3, 4), (0, 1, 2), range(3))))
def test_each_path_type_against_every_path(slope, window, seed):
    scores = scores_of(seed, 4, 14)
    frames = 14
    parts = 4

    def totals(frame, part):
        """Every path to this cell, by the steps as the paper lists them. Both count from 1."""
        if frame < 1 or (window and abs(part - parts * frame / frames) > window):
            return
        here = scores[part - 1, frame - 1]
        yield from [here] if frame == part == 1 else (total + here for total in totals(frame - 1, part))
        for shared in {1: [0], 2: [0], 3: [0, 1, 2], 4: [0, 1, 2, 3]}[slope] if part > 1 else ():
            for total in totals(frame - slope, part - 1):
                yield total + here + sum(scores[part - 1 - (n < shared), frame - slope + n] for n in range(slope - 1))

    ours = match_references(scores, np.arange(parts), np.array([0, parts]), slope, window)[0]
    assert ours == pytest.approx(max(totals(frames, parts), default=-np.inf) / frames, abs=1e-5)


@pytest.mark.parametrize("kind", ["plain", "timed", "looping"])
@pytest.mark.parametrize("seed", range(3))
def test_the_best_sentences_against_every_sentence_and_division(kind, seed):
    frames = 7
    random = np.random.default_rng(seed)
    scores = scores_of(seed, 4, frames)
    loops = -random.random((4, 2)) * (kind == "looping")
    durations = -random.random((4, frames + 1)) if kind == "timed" else None

    def score_of(words):
        best = -np.inf
        for pauses in product(("", "-"), repeat=len(words) + 1):
            letters = "".join(
                pause + word for pause, word in zip(pauses, [*(WORDS[n] for n in words), ""], strict=True)
            )
            stages = ["-abc".index(letter) for letter in letters]
            for spans in divisions(frames, len(stages)):
                parts = (
                    scores[stage, a:b].sum() + (durations[stage, b - a] if stage and kind == "timed" else 0)
                    + loops[stage] @ (b - a - 1, 1)
                    for stage, (a, b) in zip(stages, spans, strict=True)
                )  # fmt: skip
                best = max(best, sum(parts))
        return best - 1.5 * len(words)

    sentences = (words for n in range(1, 8) for words in product(range(4), repeat=n))
    ranked = sorted(((score_of(s), s) for s in sentences if sum(len(WORDS[n]) for n in s) <= frames), reverse=True)
    verifier = Verifier(scores, np.arange(5), loops, durations, word_cost=1.5)
    found = best_sentences(word_list(connected=True), verifier, count=4, check_active=int)
    assert [words for words, _ in found] == [words for _, words in ranked[:4]]
    assert [score + verifier.ahead[0] for _, score in found] == pytest.approx([s for s, _ in ranked[:4]], abs=1e-4)


@pytest.mark.parametrize(("slope", "seed"), list(product((1, 2, 3, 4), range(3))))
def test_one_stage_finds_what_the_predictive_search_does(slope, seed):
    verifier = Verifier(scores_of(seed, 7, 40), np.array([0, 1, 3, 5, 7]), np.zeros((7, 2)), slope=slope, word_cost=1.5)
    grammar = word_list(connected=True)
    ((words, score),) = connected_words(grammar, verifier)
    assert (words, pytest.approx(score, abs=1e-3)) == best_sentences(grammar, verifier, count=20, check_active=int)[0]
