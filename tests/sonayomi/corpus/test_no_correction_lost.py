"""Random edits and reruns. Each correction is then in the result, or its word is gone and it is named in a file."""

import random
import shutil
from typing import NamedTuple

import pytest

from tests.sonayomi.corpus.project import PRAAT_FORMS, Project, move, relabel, starts, texts

ROUNDS = 5
SYNONYMS = [["赤い", "紅い", "あかい"], ["月", "好き", "付き"]]
SHORTEST_SECONDS = 0.03


class Correction(NamedTuple):
    """A start at that time, or a label that no other phoneme has. `words` are the places of the words beside it."""

    value: float | str
    words: frozenset[int]


class Person:
    def __init__(self, project, seed):
        self.project = project
        self.random = random.Random(seed)
        self.words = ["赤い", "月", "あかい", "付き"]
        self.corrections = []
        self.notes = []
        self.changed_words = set()
        self.flags = []

    def edit(self):
        with self.project.editing(praat_form=self.random.choice(PRAAT_FORMS)) as tiers:
            for _ in range(self.random.randint(1, 3)):
                index = self.random.randrange(1, len(tiers["phones"]) - 1)
                self.random.choice([self.move, self.move, self.retype, self.split, self.join, self.note])(tiers, index)

    def remember(self, value, *phones):
        """The words are known by their times in the first result, from which no phoneme moves far."""
        near = (
            place
            for place, (start, end, _) in enumerate(self.first_words)
            if any(start - 0.1 < phone[1] and phone[0] < end + 0.1 for phone in phones)
        )
        self.corrections.append(Correction(value, frozenset(near)))

    def forget(self, *values):
        self.corrections = [each for each in self.corrections if each.value not in values]

    def new_label(self):
        return f"x{self.random.getrandbits(32)}"

    def move(self, tiers, index):
        before, phone = tiers["phones"][index - 1 : index + 1]
        moved = round(phone[0] + self.random.choice([-1, 1]) * self.random.uniform(0.003, 0.02), 3)
        if before[0] + SHORTEST_SECONDS < moved < phone[1] - SHORTEST_SECONDS:
            self.forget(phone[0])
            move(tiers, phone[0], moved)
            self.remember(moved, phone)

    def retype(self, tiers, index):
        if (phone := tiers["phones"][index])[2] != "pau":
            self.forget(phone[2])
            relabel(tiers["phones"], index, label := self.new_label())
            self.remember(label, phone)

    def split(self, tiers, index):
        start, end, label = phone = tiers["phones"][index]
        if end - start > 2 * SHORTEST_SECONDS and label != "pau":
            middle = round((start + end) / 2, 3)
            tiers["phones"][index : index + 1] = [(start, middle, label), (middle, end, added := self.new_label())]
            self.remember(middle, phone)
            self.remember(added, phone)

    def join(self, tiers, index):
        first, second = tiers["phones"][index - 1 : index + 1]
        is_in_word = second[0] not in starts(tiers.get("words", tiers["phones"]))
        if is_in_word and "pau" not in (first[2], second[2]):
            self.forget(first[2], second[2], second[0])
            tiers["phones"][index - 1 : index + 1] = [(first[0], second[1], label := self.new_label())]
            self.remember(label, first, second)

    def note(self, tiers, _):
        if self.project.format != "lab":
            self.notes.append((len(self.notes) / 8, (len(self.notes) + 1) / 8, self.new_label()))
            tiers["notes"] = self.notes

    def change_an_input(self):
        if self.random.random() < 0.3:
            self.flags = [] if self.flags else ["--integration=network-only"]
            return
        place = self.random.randrange(len(self.words))
        self.words[place] = self.random.choice([word for word in SYNONYMS[place % 2] if word not in self.words])
        self.changed_words.add(place)
        self.project.transcribe("a", " ".join(self.words))

    def check(self, new_losses):
        tiers = self.project.tiers()
        present = {*starts(tiers["phones"]), *texts(tiers["phones"])}
        for value, words in self.corrections:
            is_named = any(
                repr(value) in row["correction"] if isinstance(value, str) else float(row["seconds"]) == value
                for row in new_losses
            )
            assert value in present or is_named, f"{value} was lost in silence"
            assert value in present or words & self.changed_words, f"{value} was lost, though its word is there"
            if is_named:
                self.forget(value)
        assert tiers.get("notes", []) == self.notes
        self.changed_words = set()


@pytest.mark.parametrize("format", ["textgrid", "eaf", "lab"])
@pytest.mark.parametrize("seed", range(4))
def test_no_correction_is_lost(tmp_path, address, format, seed):
    project = Project(tmp_path, address)
    person = Person(project, f"{format} {seed}")
    project.add("a", " ".join(person.words), times=2).run()
    person.first_words = project.tiers()["words"]
    project.format = format
    project.run()
    if seed == 0:
        shutil.rmtree(project.out / ".sonayomi")  # as an earlier release left it
    carried = 0
    for _ in range(ROUNDS):
        person.edit()
        person.change_an_input()
        edited = project.result().read_bytes()
        project.run(*person.flags)
        assert project.result().read_bytes() == edited
        earlier_losses = len(project.losses())
        project.run("--update", *person.flags)
        person.check(project.losses()[earlier_losses:])
        carried += len(person.corrections)
    assert carried
