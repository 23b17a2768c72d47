"""A call that was valid in the release is still valid, and means the same."""

import json

import pytest

import sonayomi
from tests.compatibility.surface import RELEASE, describe_class

RECORDED = json.loads((RELEASE / "python.json").read_text())
METHODS = [(name, method) for name, recorded in RECORDED.items() for method in recorded.get("methods", ())]


@pytest.mark.parametrize("name", RECORDED)
def test_a_name_keeps_its_fields_properties_and_base_classes(name):
    assert name in sonayomi.__all__
    today = describe_class(getattr(sonayomi, name))
    for part in ("fields", "properties", "bases"):
        assert set(RECORDED[name].get(part, ())) <= set(today.get(part, ())), part


@pytest.mark.parametrize(("name", "method"), METHODS)
def test_a_method_keeps_its_arguments(name, method):
    recorded = RECORDED[name]["methods"][method]
    today = describe_class(getattr(sonayomi, name))["methods"][method]
    unmatched = {argument["name"]: argument for argument in today}
    for position, old in enumerate(recorded):
        new = unmatched.pop(old["name"])
        assert new["kind"] in (old["kind"], "positional_or_keyword"), old
        if old["kind"] != "keyword_only":
            assert today[position] == new, f"{old['name']} has moved"
        if "default" in old:
            assert new.get("default") == old["default"], old
    for added in unmatched.values():
        assert "default" in added or added["kind"].startswith("var_"), f"{added['name']} is new, and needs a default"


def test_a_record_is_an_immutable_value():
    interval = sonayomi.Interval(text="a", start=0.0, end=1.0)
    assert {interval} == {sonayomi.Interval(text="a", start=0.0, end=1.0)}
    with pytest.raises(AttributeError):
        interval.text = "b"
