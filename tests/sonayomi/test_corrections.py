"""A person's corrections, through both servers."""

import random
from dataclasses import replace

import numpy as np
import pytest

from sonayomi import Corrections, InputError, ReviewedPhoneme, Utterance
from sonayomi.annotations.explaining import decision_lines
from tests.correcting import Review, assert_accounted_for, corrections_of
from tests.support import SAMPLE, spoken, symbols

TEXT = "赤い月"
SECONDS = len(spoken()) / 16000
SENTENCE = "she had your dark suit in greasy wash water all year"


@pytest.fixture(scope="module")
def first(client):
    return client.align(SAMPLE, TEXT)


@pytest.fixture
def review(first):
    return Review(first)


@pytest.fixture(scope="module")
def english(corpus):
    return next(path for path in sorted((corpus / "en-timit" / "audio").rglob("*.flac")) if "sa1" in path.name.lower())


def again(client, *reviews, audio=SAMPLE, text=TEXT, loses=(), **options):
    corrections = corrections_of(*reviews)
    rate = {"sample_rate_hz": 16000} if isinstance(audio, np.ndarray) else {}
    reading = client.align(audio, text, corrections=corrections, **rate, **options)
    assert_accounted_for(reading, corrections)
    assert [(each.index, each.subject) for each in reading.lost_corrections] == list(loses)
    return reading


def decisions(phoneme):
    return {each.subject: each for each in phoneme.explanation.decisions}


def test_a_result_with_nothing_fixed_changes_nothing(client, first, review):
    assert again(client, review) == first


@pytest.mark.parametrize("integration", [None, "network-only"])
@pytest.mark.parametrize("index", range(1, 10))
def test_a_fixed_start_comes_out_exactly(client, first, review, index, integration):
    seconds = review.nudge(index, 0.0171234)
    reading = again(client, review, **({"integration": integration} if integration else {}))
    assert reading.phonemes[index].start == seconds
    assert [each.lower() for each in symbols(reading)] == [each.lower() for each in symbols(first)]


def test_neighbours_make_way_for_a_fixed_start(client, first):
    """The person moved the first /k/ past where the next vowel began."""
    seconds = first.phonemes[3].start + 0.02
    review = Review(first)
    review.move(3, seconds + 0.01)
    review.phonemes[3] = replace(review.phonemes[3], is_start_fixed=False)
    review.move(2, seconds)
    reading = again(client, review)
    assert reading.phonemes[2].start == seconds
    assert reading.phonemes[3].start >= seconds + 0.0075
    assert [each.start for each in reading.phonemes[6:]] == [each.start for each in first.phonemes[6:]]


def test_the_explanation_names_the_person(client, review):
    seconds = review.nudge(2, 0.021)
    review.retype(3, "o")
    reading = again(client, review, explain=True)
    before, moved, retyped = reading.phonemes[1:4]
    assert decisions(before)["end"].by == decisions(moved)["start"].by == decisions(retyped)["label"].by == "person"
    assert decisions(moved)["start"].time == pytest.approx(seconds)
    assert {offer.rule for offer in decisions(moved)["start"].lost} == {"offer-against-correction"}
    assert decisions(retyped)["start"].by != "person"
    assert "where a person set it" in " ".join(decision_lines(moved.explanation))
    assert "A person set this label" in " ".join(decision_lines(retyped.explanation))
    assert retyped.heard is None
    assert not reading.doubts


@pytest.mark.parametrize("label", ["o", "a:", "U", "ə̃ ?", '(creak) "x"', "spn", "pau", "sil"])
def test_any_label_comes_back_as_it_was_typed(client, first, review, label):
    review.retype(3, label)
    expected = symbols(first)
    expected[3] = label
    assert symbols(again(client, review)) == expected


def test_an_unknown_sound_stays_where_it_was(client, first, review):
    review.retype(2, "ʞ")
    kept = again(client, review).phonemes[2]
    assert (kept.start, kept.end) == (first.phonemes[2].start, first.phonemes[2].end)


def test_a_devoiced_vowel_that_a_person_voiced_stays_voiced(client, review):
    review.retype(review.index("U"), "u")
    assert "U" not in symbols(again(client, review))


def test_phonemes_can_be_split_and_removed(client, review):
    review.remove(review.index("U"))
    review.split(2, review.phonemes[2].end - 0.003, "h")
    reading = again(client, review)
    assert symbols(reading) == ["pau", "a", "k", "h", "a", "i", "ts", "k", "i", "pau"]
    assert [word.text for word in reading.words] == ["赤い", "月"]


def test_fixed_starts_may_be_closer_than_a_frame(client, review):
    start = review.phonemes[3].start
    for index in (3, 4, 5):
        review.move(index, start + 0.001 * index)
    assert [each.start for each in again(client, review).phonemes[3:6]] == [start + 0.001 * each for each in (3, 4, 5)]


def test_a_pause_that_a_person_added_holds(client, review):
    end = review.phonemes[4].end
    review.split(4, end - 0.004, "pau")
    pause = again(client, review).phonemes[5]
    assert (pause.phoneme, pause.start, pause.end) == ("pau", end - 0.004, end)


def test_a_pause_that_a_person_removed_stays_away(client):
    audio = spoken(2)
    review = Review(client.align(audio, TEXT * 2, sample_rate_hz=16000))
    pause = review.index("pau", after=0.1)
    review.remove(pause)
    review.nudge(pause, 0.0)
    assert symbols(again(client, review, audio=audio, text=TEXT * 2)).count("pau") == 2


@pytest.mark.parametrize("is_timed", [False, True])
@pytest.mark.parametrize("taker", ["before", "after", "before, unfixed"])
def test_a_long_pause_that_a_person_removed_stays_away(client, is_timed, taker):
    audio = spoken(2, pause_seconds=2.5)
    text = [turn(0, None), turn(SECONDS + 2.5, None)] if is_timed else TEXT * 2
    review = Review(client.align(audio, text, sample_rate_hz=16000))
    index = review.index("pau", after=0.1)
    pause = review.phonemes[index]
    review.remove(index)
    if taker != "before, unfixed":
        review.move(index, pause.start if taker == "after" else pause.end)
    assert symbols(again(client, review, audio=audio, text=text)).count("pau") == 2


def test_a_corrected_sound_outside_the_words_stays(client, review):
    review.split(0, 0.05, "breath")
    review.split(1, 0.12, "pau")
    reading = again(client, review)
    assert [(each.phoneme, each.end) for each in reading.phonemes[:2]] == [("pau", 0.05), ("breath", 0.12)]


def test_a_word_that_a_person_made_a_pause_takes_no_time(client, review):
    for index in range(5, 9):
        review.retype(index, "pau")
    reading = again(client, review)
    assert symbols(reading) == ["pau", "a", "k", "a", "i", "pau"]
    assert [(doubt.kind, doubt.text) for doubt in reading.doubts] == [("not-spoken", "月")]


def test_a_word_whose_phonemes_were_all_removed_stays_out(client, review):
    for _ in range(4):
        review.remove(5)
    assert review.words[1].start == review.words[1].end
    assert symbols(again(client, review)) == ["pau", "a", "k", "a", "i", "pau"]


def test_a_word_that_was_added_to_the_transcript_takes_its_sound(client, first):
    review = Review(client.align(SAMPLE, "赤い"))
    seconds = review.nudge(2, 0.012)
    reading = again(client, review)
    assert symbols(reading) == symbols(first)
    assert reading.phonemes[2].start == seconds


def test_a_correction_whose_word_is_gone_is_named(client, review):
    review.nudge(2, 0.01)
    review.nudge(7, 0.01)
    review.retype(8, "e")
    reading = again(client, review, text="赤い好き", loses=[(7, "start"), (8, "label")])
    assert {(each.word, each.reason) for each in reading.lost_corrections} == {
        ("月", "its word is no longer in the transcript at this place")
    }


@pytest.mark.parametrize("phonemic", [False, True])
def test_a_transcript_of_phonemes_is_corrected_too(client, phonemic):
    given = (
        {"text": "a k a i ts u k i", "phonemic": True} if phonemic else {"text": None, "phonemes": "a k a i ts u k i"}
    )
    review = Review(client.align(SAMPLE, **given))
    seconds = review.nudge(2, 0.013)
    review.remove(6)
    review.retype(3, "o")
    reading = again(client, review, **given)
    assert symbols(reading) == ["pau", "a", "k", "o", "i", "ts", "k", "i", "pau"]
    assert reading.phonemes[2].start == seconds
    assert not reading.doubts


@pytest.mark.parametrize("options", [{"stress": True}, {"symbols": "ipa"}, {"symbols": "ipa", "stress": True}])
def test_english_keeps_its_spelling(client, english, options):
    given = {"audio": english, "text": SENTENCE, "language": "en"} | options
    first = client.align(**given)
    review = Review(first)
    review.retype(2, "ˌeɪ" if "symbols" in options else "EY2")
    review.nudge(11, 0.0123)
    assert symbols(again(client, review, **given)) == [each.phoneme for each in review.phonemes]


def test_a_changed_dictionary_holds_beside_a_fixed_start(client, english):
    given = {"audio": english, "text": SENTENCE, "language": "en"}
    review = Review(client.align(**given))
    seconds = review.nudge(review.index("G") + 1, 0.011)
    reading = again(client, review, dictionary={"greasy": "G R IY1 ZH IY0"}, **given)
    assert "ZH" in symbols(reading)
    assert [each.phoneme for each in reading.phonemes if each.start == seconds] == ["R"]


def test_any_language_keeps_corrections(client):
    given = {"text": "akai tsɯki", "language": "ipa"}
    review = Review(client.align(SAMPLE, **given))
    review.retype(2, "kʰ")
    review.retype(3, "<?>")
    review.nudge(5, 0.007)
    assert symbols(again(client, review, **given)) == [each.phoneme for each in review.phonemes]


def test_measuring_uses_the_corrected_times_and_labels(client, review):
    seconds = review.nudge(3, 0.0133)
    review.retype(3, "o")
    vowel = client.measure(SAMPLE, TEXT, corrections=corrections_of(review)).phonemes[3]
    assert (vowel.phoneme, vowel.start, vowel.start_certainty) == ("o", seconds, 1.0)
    assert any(name.startswith("f1") for name in vowel.measures)


def turn(start, speaker, text=TEXT):
    return Utterance(text=text, start=start, end=start + SECONDS, speaker=speaker)


@pytest.fixture(scope="module")
def conversation(client):
    """A speaks three times on the first channel, and B once on the second, over A."""
    sound = np.random.default_rng(0).normal(0, 2e-4, (6 * 16000, 2))
    turns = [turn(0, "A"), turn(2, "A"), turn(2.3, "B"), turn(4, "A")]
    for each in turns:
        sound[round(16000 * each.start) :, "AB".index(each.speaker)][: len(spoken())] += spoken() / 32768
    return sound, turns, client.align(sound, turns, sample_rate_hz=16000)


def test_each_speaker_keeps_their_own_corrections(client, conversation):
    sound, turns, first = conversation
    a, b = (Review(first.of_speaker(name)) for name in "AB")
    a.nudge(a.index("a", after=2), -0.031)
    a.nudge(a.index("pau", after=2.5), 0.9)  # far outside its utterance
    b.retype(b.index("k"), "g")
    b.nudge(b.index("pau", after=2.5), -0.017)
    reading = again(client, a, b, audio=sound, text=turns, explain=True)
    assert "g" not in symbols(reading.of_speaker("A"))
    assert [speaker.channel for speaker in reading.speakers] == [1, 2]


def test_a_word_that_was_drawn_far_out_of_its_utterance_is_still_found(client, conversation):
    sound, turns, first = conversation
    b = Review(first.of_speaker("B"))
    b.move(b.index("pau", after=2.5), 5.99)
    again(client, b, Review(first.of_speaker("A")), audio=sound, text=turns)


def test_equal_utterances_are_told_apart_by_their_times(client, conversation):
    sound, turns, first = conversation
    a = Review(first.of_speaker("A"))
    gone = a.index("k")
    a.nudge(gone, 0.01)
    a.nudge(a.index("k", after=2), 0.01)
    again(client, a, audio=sound, text=turns[1:], loses=[(gone, "start")])


def test_a_renamed_speaker_keeps_corrections_and_one_who_is_gone_is_named(client, conversation):
    sound, turns, first = conversation
    b = Review(first.of_speaker("B"))
    seconds = b.nudge(2, 0.01)
    renamed = [replace(each, speaker=each.speaker.replace("B", "Bea")) for each in turns]
    reading = client.align(sound, renamed, sample_rate_hz=16000, corrections=corrections_of(b))
    assert reading.of_speaker("Bea").phonemes[2].start == seconds
    corrections = corrections_of(b, Review(first.of_speaker("A")))
    reading = client.align(sound, turns[:2], sample_rate_hz=16000, corrections=corrections)
    assert [(each.speaker, each.reason) for each in reading.lost_corrections] == [
        ("B", "its speaker is no longer in the transcript")
    ]


def test_a_long_recording_with_everything_fixed_comes_back_as_it_is(client):
    audio = spoken(22)
    given = {"audio": audio, "text": "。".join([TEXT] * 22), "integration": "network-only"}
    review = Review(client.align(sample_rate_hz=16000, **given))
    for index in range(1, len(review.phonemes)):
        review.nudge(index, 0.0031)
        review.retype(index, review.phonemes[index].phoneme)
    reading = again(client, review, **given)
    assert [(each.phoneme, each.start) for each in reading.phonemes] == [
        (each.phoneme, each.start) for each in review.phonemes
    ]


def edit_at_random(review, chance, labels):
    index = chance.randrange(1, len(review.phonemes))
    before, phoneme = review.phonemes[index - 1 : index + 1]
    action = chance.choice(["move", "move", "retype", "split", "remove"])
    if action == "move":
        review.move(index, before.start + chance.uniform(0.1, 0.9) * (phoneme.end - before.start))
    elif action == "retype":
        review.retype(index, chance.choice(labels))
    elif action == "split":
        review.split(
            index, phoneme.start + chance.uniform(0.1, 0.9) * (phoneme.end - phoneme.start), chance.choice(labels)
        )
    else:
        review.remove(index)


@pytest.mark.parametrize("seed", range(12))
def test_random_edits_are_never_lost_in_silence(client, conversation, seed):
    chance = random.Random(seed)
    sound, turns, first = conversation
    reviews = [Review(first.of_speaker(name)) for name in "AB"]
    for _ in range(8):
        edit_at_random(chance.choice(reviews), chance, ["o", "s", "N", "e:", "?"])
    is_changed = seed % 2
    if is_changed:
        turns = [replace(each, text=chance.choice([TEXT, "赤い", "赤い好き", "あの赤い月"])) for each in turns]
    corrections = corrections_of(*reviews)
    reading = client.align(sound, turns, sample_rate_hz=16000, corrections=corrections)
    assert_accounted_for(reading, corrections)
    assert is_changed or not reading.lost_corrections


@pytest.mark.parametrize(
    ("spans", "message"),
    [
        ([(0.5, 0.6), (0.1, 0.2)], "out of order"),
        ([(0.1, 0.3), (0.2, 0.4)], "overlaps"),
        ([(0.3, 0.3)], "not a span of time"),
        ([(float("nan"), 0.3)], "not a span of time"),
        ([(0.3, 60)], "past the recording's end"),
    ],
)
def test_impossible_corrections_are_refused(client, spans, message):
    phonemes = tuple(ReviewedPhoneme(phoneme="a", start=start, end=end, is_start_fixed=True) for start, end in spans)
    with pytest.raises(InputError, match=message):
        client.align(SAMPLE, TEXT, corrections=Corrections(phonemes=phonemes))


def test_corrections_need_a_transcript(client, review):
    with pytest.raises(InputError, match="need a transcript"):
        client.measure(SAMPLE, corrections=corrections_of(review))
