"""The plug-in in real Praat, with a home folder of its own."""

import os
import subprocess
from pathlib import Path

import pytest

from sonayomi.annotations.readers.praat import read_grid
from sonayomi.commands.praat_plugin import preferences_folders
from tests.support import PATIENCE_SECONDS, SAMPLE, SAMPLE_PHONEMES, run_command, tool

INSTALLED = ["align.praat", "python.txt", "setup.praat"]
TIER = 'Zoë\'s "話"'


def quoted(text):
    return '"' + str(text).replace('"', '""') + '"'


class Home:
    def __init__(self, folder):
        folder.mkdir()
        self.folder = folder
        self.plugin = folder / ".praat-dir/plugin_sonayomi"
        self.environment = os.environ | {"HOME": str(folder), "USERPROFILE": str(folder)}
        assert self.install().returncode == 0

    def install(self, *options):
        return run_command("praat-plugin", *options, env=self.environment)

    def praat(self, *lines):
        """With nothing on the PATH, and a locale that is not UTF-8."""
        (script := self.folder / "test.praat").write_text("\n".join([*lines, ""]), encoding="utf-16")
        environment = self.environment | {"PATH": "", "LC_ALL": "C"}
        command = [tool("praat"), "--run", script]
        result = subprocess.run(command, env=environment, capture_output=True, timeout=PATIENCE_SECONDS, check=False)
        assert sorted(path.name for path in self.plugin.iterdir()) == INSTALLED
        return result.returncode, (result.stdout + result.stderr).decode()

    def align(self, *, before=(), after=(), language="ja", tiers="", dictionary=""):
        return self.praat(
            f"sound = Read from file: {quoted(SAMPLE)}",
            f'grid = To TextGrid: {quoted("speech words bell")}, "bell"',
            f"Set tier name: 1, {quoted(TIER)}",
            'Set interval text: 1, 1, "赤い月"',
            *before,
            "selectObject: sound, grid",
            f"runScript: {', '.join(map(quoted, (self.plugin / 'align.praat', language, tiers, dictionary)))}",
            'Save as binary file: "result.TextGrid"',
            *after,
        )

    def tiers(self, name="result"):
        return {tier.name: tier.entries for tier in read_grid(self.folder / f"{name}.TextGrid")}


@pytest.fixture
def home(tmp_path):
    return Home(tmp_path / 'Zoë\'s "家" $HOME')


def test_installing_twice_and_removing(home):
    assert home.install().returncode == 0
    plugins = [home.plugin, home.folder / ".config/praat/plugin_sonayomi"]
    assert [sorted(path.name for path in plugin.iterdir()) for plugin in plugins] == [INSTALLED, INSTALLED]
    (others := home.plugin.with_name("plugin_other")).mkdir()
    assert home.install("--remove").returncode == 0
    assert others.exists()
    assert not any(plugin.exists() for plugin in plugins)
    assert "Nothing to remove" in home.install("--remove").stdout


def test_another_folder_and_one_that_cannot_be_made(home):
    assert home.install("--folder", home.folder / "portable").returncode == 0
    assert (home.folder / "portable/plugin_sonayomi/setup.praat").is_file()
    result = home.install("--folder", home.plugin / "python.txt")
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)


def test_the_folders_of_other_systems():
    assert preferences_folders("darwin", Path("h"))[0] == Path("h/Library/Preferences/Praat Prefs")
    assert preferences_folders("win32", Path("h")) == [Path("h/Praat"), Path("h/AppData/Roaming/Praat")]


def test_praat_loads_the_command_when_it_starts(home):
    script = (
        f"sound = Read from file: {quoted(SAMPLE)}",
        'To TextGrid: "speech", ""',
        "plusObject: sound",
        'Align with Sonayomi: "ja", "", ""',
    )
    # A script may not press a plug-in's button, but Praat's refusal tells one that exists from one that does not.
    assert "runScript" in home.praat(*script)[1]
    (home.plugin / "setup.praat").write_text("")
    assert "not available" in home.praat(*script)[1]


def test_a_loud_stereo_sound_that_starts_late(home):
    (dictionary := home.folder / "my words.dict").write_text("紅月\tあかいつき\n", encoding="utf-8")
    status, printed = home.align(
        before=(
            'Text writing preferences: "try ISO Latin-1, then UTF-16"',
            'Text reading preferences: "ISO Latin-1"',
            'Rename: "月 one"',
            'Set interval text: 1, 1, "紅月"',
            'Set interval text: 2, 1, " ""mine"" é "',
            'Insert point: 3, 0.3, "ding"',
            "Shift times by: 10.1",
            'Extend time: 2, "Start"',
            'Save as binary file: "before.TextGrid"',
            "selectObject: sound",
            "sound = Convert to stereo",
            "Scale peak: 40",
            "Shift times by: 10.1",
        ),
        after=(
            'appendInfoLine: selected$ ("TextGrid")',
            "selectObject: grid",
            'Save as binary file: "after.TextGrid"',
            "select all",
            'appendInfoLine: numberOfSelected (), " objects from ", object [sound].xmin',
        ),
        tiers=TIER,
        dictionary=dictionary,
    )
    assert status == 0, printed
    assert "月_one_aligned\n4 objects from 10.1\n" in printed
    before = home.tiers("before")
    tiers = home.tiers()
    assert home.tiers("after") == before
    assert [tiers[name] for name in (TIER, "words (original)", "bell")] == list(before.values())
    assert [text for _, _, text in tiers["words"] if text] == ["紅月"]
    phones = [entry for entry in tiers["phones"] if entry[2] not in ("", "pau")]
    assert [text for _, _, text in phones] == SAMPLE_PHONEMES[1:-1]
    assert 10.1 < phones[0][0] < 10.6
    assert (tiers["phones"][0][0], tiers["phones"][-1][1]) == (before[TIER][0][0], before[TIER][-1][1])
    assert min(end - start for start, end, _ in tiers["phones"]) > 0.001


def test_doubts_are_shown_at_the_sounds_own_times(home):
    said = 'Set interval text: 1, 1, "赤い月です"'
    status, printed = home.align(
        before=(said, "selectObject: sound", "Shift times by: -5", "selectObject: grid", "Shift times by: -5")
    )
    assert status == 0, printed
    time, _, doubt = home.tiers()["doubts"][0]
    assert -5 <= time < -3
    assert doubt.startswith(f"{time:.2f}")
    assert doubt.split("; ")[0] in printed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tiers": "無い, bell"}, "the TextGrid: no tier named '無い'"),
        ({"dictionary": "mine.dict"}, "give the dictionary's full path"),
        ({"before": ["Shift times by: 60"]}, "no time in common"),
    ],
)
def test_a_failure_says_why(home, options, message):
    status, printed = home.align(**options)
    assert status != 0
    assert message in printed


def test_an_interpreter_that_has_gone(home):
    (home.plugin / "python.txt").write_text(str(home.folder / "gone"), encoding="utf-16")
    status, printed = home.align()
    assert status != 0
    assert 'Run "sonayomi praat-plugin" again' in printed
