"""A rerun names the results that are out of date, and an update makes only those again."""

import json
import shutil
from dataclasses import dataclass

import pytest
import soundfile

from sonayomi import AlignOptions
from sonayomi.commands.common import UsageError
from sonayomi.corpus.digests import Digests
from sonayomi.corpus.origins import Origins, changes, option_values
from tests.sonayomi.corpus.project import Project, texts
from tests.support import spoken


@pytest.fixture
def project(tmp_path, address):
    project = Project(tmp_path / "first", address).add("a").add("b")
    project.run()
    return project


def test_a_changed_transcript_is_named_and_only_its_result_is_made_again(project):
    before = project.files()
    project.transcribe("a", "青い月")
    said = project.run()
    assert "a.TextGrid: out of date, because the transcript changed" in said
    assert "1 result is out of date; --update makes it again" in said
    assert "b.TextGrid" not in said
    assert project.files() == before

    assert "1 aligned, 1 kept" in project.run("--update")
    assert texts(project.tiers()["words"]) == ["青い", "月"]
    assert "out of date" not in project.run()


def test_the_audio_the_dictionary_and_an_option_are_each_named(project, tmp_path):
    (tmp_path / "words.dict").write_text("月\tゲツ\n", encoding="utf-8")
    assert project.run("--dictionary", tmp_path / "words.dict").count("because the dictionary changed") == 2
    assert "because the option symbols was not given and is now ipa" in project.run("--symbols=ipa")
    assert "the option only-tiers" in project.run("--only-tiers=words,phones")
    soundfile.write(project.corpus / "b.wav", spoken() // 2, 16000)
    assert "b.TextGrid: out of date, because the audio changed" in project.run()


def test_a_project_that_is_copied_is_not_stale(project, tmp_path, address):
    shutil.copytree(tmp_path / "first", tmp_path / "second", copy_function=shutil.copyfile)
    assert "0 aligned, 2 kept" in Project(tmp_path / "second", address).run("--update")


def test_a_model_and_rules_count_by_their_contents_unless_a_server_has_them(tmp_path):
    def made_from(folder, rule, weights, **more):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "own.clp").write_text(rule)
        (tmp_path / folder / "spotter.safetensors").write_text(weights)
        digests = Digests(tmp_path / "digests.json")
        return Origins(digests=digests, settings={}, model=tmp_path / folder, rules=[tmp_path / folder], **more).shared

    first = made_from("first", "rule", "weights")
    assert changes(first, made_from("moved", "rule", "weights")) == []
    assert changes(first, made_from("edited", "other", "weights")) == ["rules"]
    assert changes(first, made_from("trained", "rule", "other")) == ["model"]
    assert changes(first, made_from("remote", "other", "other", is_remote=True)) == []


def test_a_new_option_counts_once_it_is_given():
    @dataclass(frozen=True, kw_only=True)
    class Later(AlignOptions):
        size: str = "small"

    assert option_values(Later(stress=True)) == option_values(AlignOptions(stress=True))
    assert option_values(Later(size="large")) == {"size": "large"}


def test_a_damaged_record_is_as_none_and_a_later_version_is_refused(project):
    record = project.out / ".sonayomi" / "a.TextGrid.record"
    fields = json.loads(record.read_bytes())
    record.write_text("{")
    assert "1 result has no record" in project.run()
    record.write_text(json.dumps(fields | {"version": 2}))
    assert "its version is 2" in project.run("--update", status=1)


def test_an_update_needs_an_output_folder(project):
    project.arguments = lambda *_, command: [command, str(project.corpus), "--update"]
    with pytest.raises(UsageError, match="--update needs --output-dir"):
        project.run()


def test_a_table_names_the_recordings_that_changed_and_an_edited_one_is_kept(tmp_path, address):
    project = Project(tmp_path, address, "tsv").add("a")
    project.run(command="measure")
    table = project.result("measures")
    table.write_text("my notes")
    project.add("b").transcribe("a", "青い月")
    assert "because the transcript of a changed, the audio of b is new" in project.run(command="measure")
    assert "it was edited" in project.run("--update", command="measure")
    assert "青い" in table.read_text(encoding="utf-8")
    assert [path.read_text() for path in project.out.glob(".sonayomi/earlier/*/measures.tsv")] == ["my notes"]
    assert "measured nothing" in project.run("--update", command="measure")
