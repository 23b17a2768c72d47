"""Properties of the certainty algebra, as CLIPS computes it."""

import clips
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rule_server.reasoning.engine import Engine
from rule_server.reasoning.integrations import Integration
from rule_server.reasoning.knowledge_base import load_knowledge
from rule_server.reasoning.memberships import Membership

KNOWLEDGE = load_knowledge("ja")
KNOWLEDGE.memberships["identity"] = Membership((-1.0, 1.0), (-1.0, 1.0))
KNOWLEDGE.memberships["hill"] = Membership((0.0, 10.0, 20.0), (-1.0, 1.0, 0.5))
ENGINE = Engine(KNOWLEDGE)
CLIPS = ENGINE.session.environment
factors = st.floats(-1, 1)
doubtful = st.floats(-0.99, 0.99)


def combine(one, other):
    return CLIPS.call("cf-combine", float(one), float(other))


@pytest.mark.parametrize(
    ("one", "other", "expected"), [(0.5, 0.5, 0.75), (-0.5, -0.5, -0.75), (0.8, -0.5, 0.6), (1, -0.9, 1), (1, -1, 0)]
)
def test_known_combinations(one, other, expected):
    assert combine(one, other) == pytest.approx(expected)


@given(factors, factors)
def test_combination_is_bounded_commutative_and_odd(one, other):
    assert abs(combine(one, other)) <= 1 + 1e-12
    assert combine(one, other) == pytest.approx(combine(other, one))
    assert combine(-one, -other) == pytest.approx(-combine(one, other))
    assert combine(one, 0) == pytest.approx(one)


@given(doubtful, doubtful, doubtful)
def test_combination_is_associative_and_monotonic(one, two, three):
    assert combine(combine(one, two), three) == pytest.approx(combine(one, combine(two, three)), abs=1e-9)
    assert combine(one, min(two, three)) <= combine(one, max(two, three)) + 1e-12


@given(doubtful, doubtful)
def test_combining_is_adding_weights(one, other):
    total = CLIPS.call("cf-to-weight", one) + CLIPS.call("cf-to-weight", other)
    assert CLIPS.call("cf-from-weight", total) == pytest.approx(combine(one, other), abs=1e-9)


def score_after(evidence):
    """Put evidence through the engine's own rules, one piece at a time."""
    ENGINE.begin(Integration(), duration_ms=100.0, explaining=False)
    about = CLIPS.call("assume-variant", 0, clips.Symbol("trial"), 0, 1)
    for function, value in evidence:
        ENGINE.advance(["v", CLIPS.call(function, about, clips.Symbol("identity"), ["stated"]), value])
    return CLIPS.call("cf-score", *ENGINE.rows("tally", "and-cf", "or-cf", "comb-cf")[0])


@given(
    st.lists(st.tuples(st.sampled_from(["weigh", "demand", "suffice"]), st.floats(-0.9, 0.9)), max_size=7), st.data()
)
def test_the_triple_ignores_order_and_keeps_its_bounds(evidence, data):
    score = score_after(evidence)
    assert score_after(data.draw(st.permutations(evidence))) == pytest.approx(score, abs=1e-6)
    sufficient = max((value for function, value in evidence if function == "suffice"), default=-1)
    necessary = min((value for function, value in evidence if function == "demand"), default=1)
    assert sufficient - 1e-9 <= score <= max(necessary, sufficient) + 1e-9


def test_a_sufficient_condition_outranks_a_necessary_one():
    assert score_after([]) == 0
    assert score_after([("weigh", 0.8), ("demand", -0.5)]) == pytest.approx(-0.5)
    assert score_after([("weigh", 0.8), ("demand", -0.5), ("suffice", 0.6)]) == pytest.approx(0.6)


def test_a_membership_function_is_straight_between_points_and_level_beyond():
    for function in (KNOWLEDGE.memberships["hill"], lambda x: CLIPS.call("membership", clips.Symbol("hill"), x)):
        assert [function(value) for value in (-5, 0, 2.5, 10, 15, 20, 99)] == [-1, -1, -0.5, 1, 0.75, 0.5, 0.5]
