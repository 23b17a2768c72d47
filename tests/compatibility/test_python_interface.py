"""A call that was valid in a release is still valid, and means the same."""

import pytest

import sonayomi
from tests.compatibility.releases import RELEASES, read_json
from tests.compatibility.surface import describe_name

RECORDED = {release: read_json(folder / "python.json") for release, folder in RELEASES.items()}
NAMES = [(release, name) for release, names in RECORDED.items() for name in names]
METHODS = [(release, name, method) for release, name in NAMES for method in RECORDED[release][name].get("methods", ())]
FUNCTIONS = [(release, name) for release, name in NAMES if "arguments" in RECORDED[release][name]]


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_a_name_keeps_its_fields_properties_and_base_classes(release, name):
    assert name in sonayomi.__all__
    today = describe_name(name)
    for part in ("fields", "properties", "bases"):
        assert set(RECORDED[release][name].get(part, ())) <= set(today.get(part, ())), part


def assert_arguments_kept(recorded, today):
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


@pytest.mark.parametrize(("release", "name", "method"), METHODS)
def test_a_method_keeps_its_arguments(release, name, method):
    assert_arguments_kept(RECORDED[release][name]["methods"][method], describe_name(name)["methods"][method])


@pytest.mark.parametrize(("release", "name"), FUNCTIONS)
def test_a_function_keeps_its_arguments(release, name):
    assert_arguments_kept(RECORDED[release][name]["arguments"], describe_name(name)["arguments"])


def test_a_record_is_an_immutable_value():
    interval = sonayomi.Interval(text="a", start=0.0, end=1.0)
    assert {interval} == {sonayomi.Interval(text="a", start=0.0, end=1.0)}
    with pytest.raises(AttributeError):
        interval.text = "b"
