from pathlib import Path

from sonayomi.cli import expand_wildcards


def test_wildcards_are_expanded_and_brackets_are_not(tmp_path):
    (folder := tmp_path / "takes [1]").mkdir()
    for name in ("b.wav", "a.wav", "a.txt"):
        (folder / name).touch()
    kept = [Path("-"), folder, folder / "*.flac", folder / "[ab].wav"]
    assert expand_wildcards([folder / "*.wav", *kept]) == [folder / "a.wav", folder / "b.wav", *kept]
