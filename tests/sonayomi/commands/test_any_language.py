"""The ways in for a language with no table: IPA, a table of letters, and a voice of eSpeak NG."""

import json

from tests.support import SAMPLE, run_command


def spoken(reading):
    return [each.phoneme for each in reading.phonemes if each.phoneme != "pau"]


def from_command(*arguments):
    result = run_command(*arguments, "--format=json")
    assert result.returncode == 0, result.stderr
    document = json.loads(result.stdout)
    return document["language"], [each["phoneme"] for each in document["phonemes"] if each["phoneme"] != "pau"]


def test_ipa_comes_out_as_it_went_in_and_a_stray_symbol_is_a_doubt(client):
    reading = client.align(SAMPLE, "/a\u0301kʰai ts$ɯki/", language="ipa")
    assert spoken(reading) == ["a\u0301", "kʰ", "a", "i", "ts", "ɯ", "k", "i"]
    assert [word.text for word in reading.words] == ["a\u0301kʰai", "ts$ɯki"]
    assert [doubt.text for doubt in reading.doubts if doubt.kind == "unknown-word"] == ["ts$ɯki ($ at 3 is not IPA)"]


def test_a_voice_reads_ordinary_text(client):
    reading = client.align(SAMPLE, "Akai zuki.", language="de")
    assert (reading.language, [word.text for word in reading.words]) == ("de", ["Akai", "zuki"])
    assert "ts" in spoken(reading)


def test_letters_imply_ipa(address, tmp_path):
    (tmp_path / "letters.tsv").write_text("a\ta\nc\tk\ni\ti\ntz\tt͡s\nu\tɯ\n", encoding="utf-8")
    found = from_command(
        "align", SAMPLE, "--text=Acai tzuci", "--letters", tmp_path / "letters.tsv", "--server", address
    )
    assert found == ("ipa", ["a", "k", "a", "i", "t͡s", "ɯ", "k", "i"])


def test_an_inventory_limits_a_voice(address, tmp_path):
    (tmp_path / "phones").write_text("ɑ ɪ q\n", encoding="utf-8")
    options = ("--language=de", "--phones", tmp_path / "phones", "--server", address)
    language, phones = from_command("recognize", SAMPLE, *options)
    assert (language, set(phones)) == ("de", {"ɑ", "ɪ", "q"})
