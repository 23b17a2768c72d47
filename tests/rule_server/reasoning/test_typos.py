"""A misspelt name in a rule is reported when the rules load."""

import shutil

import numpy as np
import pytest

from rule_server.languages.tables import SHIPPED_KNOWLEDGE
from rule_server.reasoning import knowledge_base, rule_files
from rule_server.reasoning.engine import Engine
from rule_server.reasoning.knowledge_base import load_knowledge
from rule_server.reasoning.typos import check_rules
from sonayomi import Client, InputError


def write_rule(folder, condition="", action=""):
    """The condition is on line 3, and the action on line 5."""
    folder.mkdir(exist_ok=True)
    path = folder / "my.clp"
    path.write_text(f'(defrule mine "Mine."\n?c <- (candidate (id ?id) (class ?class))\n{condition}\n=>\n{action})')
    return path


@pytest.mark.parametrize(
    ("condition", "action", "wrong", "meant"),
    [
        ("(segment (phoneme s|shh))", "", "shh", "sh"),
        ("(segment (class ?x&~pause&~vowl))", "", "vowl", "vowel"),
        ("(not (segment (traits $? velar | labail $?)))", "", "labail", "labial"),
        ("(segment (traits $?t&:(member$ velr ?t)))", "", "velr", "velar"),
        ("(stage weighting)", "", "weighting", "weighing"),
        ("(or (aligning) (context (neighbour devoicd)))", "", "devoicd", "devoiced"),
        ("(boundary (side strat))", "", "strat", "start"),
        ("(segment (source spoting))", "", "spoting", "spotting"),
        ("(holds (name flaped))", "", "flaped", "flapped"),
        ("(landmark (name brust))", "", "brust", "burst"),
        ("(contestd ?id)", "", "contestd", "contested"),
        ("(test (eq ?class nasl))", "", "nasl", "nasal"),
        ("", "(propose silense (regions 1 0))", "silense", "silence"),
        ("", "(assume-neighbour ?c (if TRUE then strat else end) vowel 0)", "strat", "start"),
        ("", "(assume-variant ?id devoicd 0 1)", "devoicd", "devoiced"),
        ("", "(note ?id decison)", "decison", "decision"),
        ("", "(modify ?c (class liqid))", "liqid", "liquid"),
        ("", "(assert (contestd ?id))", "contestd", "contested"),
        ("", "(foreach ?x (create$ nasal glotal) (propose-between ?x 0 1))", "glotal", "glottal"),
        ("", "(do-for-all-facts ((?q cue)) (eq ?q:class silense) TRUE)", "silense", "silence"),
        ("", "(weigh ?id (if TRUE then power-edg else power-edge) (duration 0 1))", "power-edg", "power-edge"),
    ],
)
def test_a_users_typo_is_one_warning_and_the_rule_loads(tmp_path, condition, action, wrong, meant):
    path = write_rule(tmp_path, condition, action)
    (warning,) = check_rules([tmp_path])
    assert warning.startswith(f"{path}:{3 if condition else 5}: ")
    assert warning.endswith(f" {wrong}; did you mean {meant}?")
    assert "mine" in Engine(load_knowledge("ja", [tmp_path])).knowledge.rules


@pytest.mark.parametrize(
    ("condition", "action", "meant"),
    [
        ("(context (side strat))", "", "start"),
        ("(segment (phonem s))", "", "phoneme"),
        ("(segmnt (id ?id))", "", "segment"),
        ("", "(wiegh ?id)", "weigh"),
        ("", "(weigh ?id power-edg (duration 0 1))", "power-edge"),
    ],
)
def test_what_cannot_load_is_refused_with_the_nearest_name(tmp_path, condition, action, meant):
    write_rule(tmp_path, condition, action)
    with pytest.raises(InputError, match=rf"my\.clp:{3 if condition else 5}: .*did you mean {meant}\?"):
        Engine(load_knowledge("ja", [tmp_path]))


@pytest.mark.parametrize(
    ("condition", "action"),
    [
        ("(never)", ""),
        ("(segment (phoneme TH|ts|I|a:) (class geminate) (traits $? rhotic $?) (left nil))", ""),
        ("(not (seen ?id))", "(assert (seen ?id))"),
        ("(cue (class click))", "(propose click (regions 1 0))"),
        ("", "(locate ?id my-own-mark (rise (band 0 500) 0 1))"),
    ],
)
def test_a_right_name_is_no_warning(tmp_path, condition, action):
    write_rule(tmp_path, condition, action)
    assert check_rules([tmp_path]) == []


def test_a_languages_own_rule_has_only_its_phonemes(tmp_path):
    write_rule(tmp_path / "en", "(segment (phoneme sh))")
    (warning,) = check_rules([tmp_path])
    assert warning.endswith("there is no phoneme sh; did you mean SH?")


def test_a_smaller_table_does_not_fault_the_shipped_rules(tmp_path):
    (tmp_path / "ja").mkdir()
    (tmp_path / "ja" / "language.toml").write_text('[classes]\nvowel = ["a"]\npause = ["pau"]')
    assert check_rules([tmp_path]) == []


def test_a_typo_in_a_shipped_rule_is_an_error(tmp_path, monkeypatch):
    shipped = shutil.copytree(SHIPPED_KNOWLEDGE, tmp_path / "knowledge")
    for module in (knowledge_base, rule_files):
        monkeypatch.setattr(module, "SHIPPED_KNOWLEDGE", shipped)
    assert check_rules() == []
    write_rule(shipped / "phonetics", "(segment (class vowl))")
    with pytest.raises(InputError, match=r"my\.clp:3: there is no class vowl; did you mean vowel\?"):
        check_rules()


def test_the_warning_of_a_private_server_is_seen_once(tmp_path, capfd):
    path = write_rule(tmp_path, "(segment (class vowl))")
    with Client(rules=tmp_path) as client:
        client.recognize(np.zeros(8000), sample_rate_hz=16000)
    assert capfd.readouterr().err.count(f"warning: {path}:3: there is no class vowl") == 1
