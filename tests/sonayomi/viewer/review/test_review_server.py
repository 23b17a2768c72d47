"""What a review's server writes, and what it refuses."""

import http.client
import json
import threading
from types import SimpleNamespace

import pytest
from praatio import textgrid

from sonayomi.annotations.transcripts import find_transcript
from sonayomi.viewer.review.corpus import Corpus
from sonayomi.viewer.review.server import ReviewServer
from tests.reviewing import correcting


@pytest.fixture
def ask(out, aligned):
    with ReviewServer(0, Corpus(out), SimpleNamespace(explain=lambda *_: aligned)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()

        def send(path, body=None, **headers):
            connection = http.client.HTTPConnection("127.0.0.1", server.server_port)
            method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
            connection.request(method, path, content, {"Origin": server.url.rstrip("/")} | headers)
            with connection.getresponse() as response:
                return response.status, response.read().decode(errors="replace")

        yield send
        server.shutdown()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_places_come_least_certain_first_and_looking_writes_nothing(ask, out):
    before = contents(out)
    places = json.loads(ask("/places")[1])["places"]
    assert [(each["kind"], each["certainty"]) for each in places] == [
        ("boundary", 0.2),
        ("label", 0.3),
        ("boundary", 0.6),
    ]
    found = json.loads(ask("/grids/0/tiers")[1])["found"]
    assert [found[each["id"]]["index"] for each in places] == [5, 5, 2]
    assert (ask("/grids/0/sound")[1][:4], ask("/grids/0/reading", {})[0], contents(out)) == ("RIFF", 200, before)


def test_a_save_changes_only_what_was_corrected_and_keeps_the_first_original(ask, out, aligned):
    path = out / "a.TextGrid"
    phoneme = aligned.phonemes[5]
    original = path.read_text()
    moved = round(phoneme.start - 0.01, 4)
    assert ask("/grids/0/save", correcting(out, 5, start=moved))[0] == 200
    assert path.read_text() == original.replace(f"= {phoneme.start} ", f"= {moved} ")
    assert ask("/grids/0/save", correcting(out, 5, label='t"s'))[0] == 200

    grid = textgrid.openTextgrid(str(path), includeEmptyIntervals=False)
    assert tuple(grid.getTier("phones").entries[5]) == (moved, phoneme.end, 't"s')
    assert grid.getTier("words").entries[1].start == grid.getTier("moras").entries[3].start == moved
    assert (out / "a.TextGrid.original").read_text() == original
    queue = Corpus(out).queue()
    assert (queue["reviewed"], [each["certainty"] for each in queue["places"]]) == (2, [0.6])
    path.unlink()
    assert find_transcript(out / "a.flac") is None


def test_a_mark_leaves_the_textgrid_alone(ask, out):
    before = contents(out)
    assert ask("/grids/0/save", {"speakers": [], "right": [0]})[0] == 200
    assert [name for name, content in contents(out).items() if before.get(name) != content] == ["sonayomi-review.jsonl"]
    assert Corpus(out).queue()["reviewed"] == 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"start": 0.01}, "cross a neighbour"),
        ({"start": 1.0}, "cross a neighbour"),
        ({"start": float("nan")}, "the request needs"),
        ({"label": "t s"}, "one symbol"),
        ({"label": ""}, "one symbol"),
        ({"tier": "words", "label": "x"}, "not a tier of phones"),
        ({"index": 0, "start": 0.01}, "cannot move"),
    ],
)
def test_a_bad_correction_writes_nothing(ask, out, change, cause):
    before = contents(out)
    status, text = ask("/grids/0/save", correcting(out, **{"index": 5} | change))
    assert (status, cause in text, contents(out)) == (422, True, before)


def test_a_change_made_elsewhere_is_shown_and_kept(ask, out):
    path = out / "a.TextGrid"
    requests = [correcting(out, 5, label="s"), {"speakers": [], "right": [1]}]
    path.write_text(path.read_text().replace('"ts"', '"ch"'), encoding="utf-16")
    before = path.read_bytes()
    for request, told in zip(requests, ["'ts' at", "is not marked as right"], strict=True):
        assert ask("/grids/0/save", request)[0] == 200
        [notice] = json.loads(ask("/notices", {})[1])
        assert (told in notice, path.read_bytes()) == (True, before)
    assert Corpus(out).queue()["reviewed"] == 0
    assert json.loads(ask("/grids/0/tiers")[1])["found"] == [{"speaker": 0, "index": 2}, None, None]
    assert ask("/grids/0/save", correcting(out, 2, label="g"))[0] == 200
    phones = textgrid.openTextgrid(str(path), includeEmptyIntervals=False).getTier("phones").entries
    assert (phones[2].label, phones[5].label) == ("g", "ch")


def test_a_link_out_of_the_folder_and_a_lost_recording_are_named(ask, out):
    correction = correcting(out, 5, label="s")
    (out / "a.TextGrid").symlink_to((out / "a.TextGrid").rename(out.parent / "other.TextGrid"))
    assert "leads out of" in ask("/grids/0/save", correction)[1]
    (out.parent / "a.flac").unlink()
    assert "no longer at ../a.flac" in ask("/grids/0/sound")[1]


def test_other_sites_and_other_paths_are_refused(ask, out):
    before = contents(out)
    correction = correcting(out, 5, label="s")
    routes = {"/": None, "/places": None, "/grids/0/tiers": None, "/grids/0/sound": None, "/grids/0/reading": {}}
    for path, body in (
        routes | dict.fromkeys(["/grids/0/save", "/grids/0/realign", "/bookmark", "/notices"], correction)
    ).items():
        assert ask(path, body, Host="rebound.example")[0] == ask(path, body, Origin="http://other.example")[0] == 403
    assert ask("/grids/0/save")[0] == ask("/grids/1/save", correction)[0] == ask("/recordings", {})[0] == 404
    assert contents(out) == before
