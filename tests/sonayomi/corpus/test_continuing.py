"""A run that is stopped and continued ends as an unbroken one does, and two runs never share a folder."""

import signal
import subprocess
from pathlib import Path

import pytest

from sonayomi.corpus import recorded
from sonayomi.corpus.locks import running_in
from sonayomi.corpus.records import read_record
from tests.sonayomi.corpus.project import Project, texts
from tests.support import COMMAND, PATIENCE_SECONDS, wait_until

UNKNOWN_WORDS = ["zorblat", "quixel", "nakites", "kreeb", "gaitsu", "blarv"]  # sorted backwards
ENGLISH = "--language=en"


def with_unknown_words(folder, address):
    project = Project(folder, address)
    for number, word in enumerate(UNKNOWN_WORDS):
        project.add(f"{number}", f"a {word} key")
    return project


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory, address):
    project = with_unknown_words(tmp_path_factory.mktemp("unbroken"), address)
    project.run(ENGLISH)
    assert all(word.encode() in project.files()["unknown-words.dict"] for word in UNKNOWN_WORDS)
    return project.files()


def interrupt_commit(monkeypatch, number):
    commit = recorded.commit
    calls = []

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == number:
            raise KeyboardInterrupt
        commit(*arguments)

    monkeypatch.setattr(recorded, "commit", interrupted)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_a_run_that_is_killed_and_continued(unbroken, tmp_path, address, number):
    project = with_unknown_words(tmp_path, address)
    with subprocess.Popen([*COMMAND, *project.arguments(ENGLISH)], stderr=subprocess.DEVNULL) as command:
        wait_until(project.result("0").exists)
        command.send_signal(number)
    project.run(ENGLISH)
    assert project.files() == unbroken


def test_a_run_that_is_interrupted_twice_and_continued(unbroken, tmp_path, address, monkeypatch):
    project = with_unknown_words(tmp_path, address)
    for _ in range(2):
        with monkeypatch.context() as patch:
            interrupt_commit(patch, 3)
            with pytest.raises(KeyboardInterrupt):
                project.run(ENGLISH)
        assert b"zorblat" in project.files()["unknown-words.dict"]
    assert "2 aligned, 4 kept" in project.run(ENGLISH)
    assert project.files() == unbroken


def test_unknown_words_that_were_corrected_during_a_stop_stay(tmp_path, address, monkeypatch):
    project = with_unknown_words(tmp_path, address)
    interrupt_commit(monkeypatch, 2)
    with pytest.raises(KeyboardInterrupt):
        project.run(ENGLISH)
    (project.out / "unknown-words.dict").write_text("zorblat\tZ AO R\n")
    project.run(ENGLISH)
    lines = project.files()["unknown-words.dict"].decode().splitlines()
    assert (lines[0], len(lines)) == ("zorblat\tZ AO R", len(UNKNOWN_WORDS))


def test_continued_measures_are_normalised_over_all_of_a_speakers_recordings(tmp_path, address, monkeypatch):
    project = Project(tmp_path, address, "json").add("a", "赤い月" * 3, 3).add("b", "青い月" * 2, 2)
    flags = ["--speaker-from=folder"]
    project.run(*flags, command="measure")
    unbroken = project.files()
    project.out = tmp_path / "stopped"
    interrupt_commit(monkeypatch, 2)
    with pytest.raises(KeyboardInterrupt):
        project.run(*flags, command="measure")
    project.run(*flags, command="measure")
    assert project.files() == unbroken
    project.transcribe("b", "赤い月" * 2)
    assert "a.json: out of date, because its speakers' other" in project.run(*flags, command="measure")


def test_a_result_and_its_record_agree_wherever_an_update_dies(tmp_path, address, monkeypatch):
    class Death(BaseException):
        pass

    project = Project(tmp_path, address, "lab").add("a")
    project.run()
    replace = Path.replace
    for steps in range(4):
        project.transcribe("a", ["青い月", "赤い月"][steps % 2] + "。" * steps)
        done = []

        def dying(path, target, steps=steps, done=done):
            if len(done) == steps:
                raise Death
            done.append(target)
            return replace(path, target)

        with monkeypatch.context() as patch, pytest.raises(Death):
            patch.setattr(Path, "replace", dying)
            project.run("--update")
        assert texts(read_record(project.result()).tiers["phones"].entries) == texts(project.tiers()["phones"])
        project.run("--update")
        assert ("o" in texts(project.tiers()["phones"])) == (steps % 2 == 0)


def test_a_second_run_waits_and_then_keeps_what_the_first_wrote(tmp_path, address):
    project = Project(tmp_path, address).add("a")
    with running_in(project.out, print):
        second = subprocess.Popen([*COMMAND, *project.arguments()], stderr=subprocess.PIPE, text=True)
        assert "waiting for another run to end" in second.stderr.readline()
        assert not project.result().exists()
        project.run()
    assert "0 aligned, 1 kept" in second.communicate(timeout=PATIENCE_SECONDS)[1]
