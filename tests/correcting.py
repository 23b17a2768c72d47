"""Corrects a reading as a person would, and checks a new one against the corrections."""

from dataclasses import replace
from itertools import pairwise

from sonayomi import Corrections, ReviewedPhoneme


class Review:
    """One speaker's phonemes and words. The edges of the words follow those of the phonemes."""

    def __init__(self, reading):
        self.phonemes = [
            ReviewedPhoneme(phoneme=each.phoneme, start=each.start, end=each.end, speaker=each.speaker)
            for each in reading.phonemes
        ]
        self.words = list(reading.words)

    def index(self, label, after=0.0):
        return next(place for place, each in enumerate(self.phonemes) if each.phoneme == label and each.start >= after)

    def move(self, index, seconds):
        was = self.phonemes[index].start
        self._change(index - 1, end=seconds)
        self._change(index, start=seconds, is_start_fixed=True)
        self.words = [replace(word, start=seconds) if word.start == was else word for word in self.words]
        self.words = [replace(word, end=seconds) if word.end == was else word for word in self.words]

    def nudge(self, index, seconds):
        self.move(index, self.phonemes[index].start + seconds)
        return self.phonemes[index].start

    def retype(self, index, label):
        self._change(index, phoneme=label, is_label_fixed=True)

    def split(self, index, seconds, label):
        """The later part gets the label."""
        later = replace(self.phonemes[index], phoneme=label, start=seconds, is_start_fixed=True, is_label_fixed=True)
        self._change(index, end=seconds)
        self.phonemes.insert(index + 1, later)

    def remove(self, index):
        """The phoneme before it takes its time."""
        removed = self.phonemes.pop(index)
        self._change(index - 1, end=removed.end, is_label_fixed=True)
        self.words = [replace(word, end=removed.end) if word.end == removed.start else word for word in self.words]
        self.words = [replace(word, start=removed.end) if word.start == removed.start else word for word in self.words]

    def _change(self, index, **fields):
        self.phonemes[index] = replace(self.phonemes[index], **fields)


def corrections_of(*reviews):
    phonemes = tuple(phoneme for review in reviews for phoneme in review.phonemes)
    return Corrections(phonemes=phonemes, words=tuple(word for review in reviews for word in review.words))


def assert_accounted_for(reading, corrections):
    """Each correction is in the reading as a person's, or is named as lost. Each speaker's phonemes tile the time."""
    lost = {(each.index, each.subject) for each in reading.lost_corrections}
    assert all(each.reason for each in reading.lost_corrections)
    for speaker in {each.speaker for each in reading.phonemes}:
        own = [each for each in reading.phonemes if each.speaker == speaker]
        assert own[0].start == 0
        assert all(before.start < before.end == after.start < after.end for before, after in pairwise(own))
    for index, fixed in enumerate(corrections.phonemes):
        own = [each for each in reading.phonemes if each.speaker in (None, fixed.speaker)]
        if fixed.is_start_fixed and (index, "start") not in lost:
            assert [each.start_certainty for each in own if each.start == fixed.start] == [1.0], fixed
        if fixed.is_label_fixed and (index, "label") not in lost:
            near = [each for each in own if each.start < fixed.end + 0.3 and each.end > fixed.start - 0.3]
            assert (fixed.phoneme, 1.0) in [(each.phoneme, each.certainty) for each in near], fixed
