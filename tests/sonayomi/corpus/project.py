"""A small corpus that a person aligns and corrects, with commands that run in this process."""

import contextlib
import csv
import io
from xml.etree import ElementTree

import parselmouth
import soundfile
from parselmouth.praat import call

from sonayomi.annotations.formats.textgrid import textgrid_text
from sonayomi.cli import _parser
from sonayomi.corpus.result_tiers import read_result_tiers
from sonayomi.transcript import Tier
from tests.support import spoken

EXTENSIONS = {"textgrid": "TextGrid"}
PRAAT_FORMS = ("text file", "short text file", "binary file", "chronological text file")


class Project:
    def __init__(self, folder, address, format="textgrid"):
        self.corpus = folder / "corpus"
        self.out = folder / "out"
        self.address = address
        self.format = format
        self.status = None

    def add(self, name, text="赤い月", times=1):
        self.corpus.mkdir(parents=True, exist_ok=True)
        soundfile.write(self.corpus / f"{name}.wav", spoken(times), 16000)
        self.transcribe(name, text)
        return self

    def transcribe(self, name, text):
        (self.corpus / f"{name}.txt").write_text(text, encoding="utf-8")

    def arguments(self, *flags, command="align"):
        server = ["--server", self.address] if self.address else []
        words = [command, self.corpus, "--format", self.format, "--output-dir", self.out, *server, *flags]
        return list(map(str, words))

    def run(self, *flags, command="align", status=0):
        """Return what it said."""
        arguments = _parser().parse_args(self.arguments(*flags, command=command))
        with contextlib.redirect_stderr(io.StringIO()) as said:
            assert arguments.run(arguments) == status, said.getvalue()
        return said.getvalue()

    def result(self, name="a"):
        return self.out / f"{name}.{EXTENSIONS.get(self.format, self.format)}"

    def tiers(self, name="a"):
        return {key: list(tier.entries) for key, tier in read_result_tiers(self.result(name), "ja").items()}

    def files(self):
        return {path.name: path.read_bytes() for path in self.out.iterdir() if not path.name.startswith(".")}

    def losses(self):
        if not (path := self.out / "lost-corrections.tsv").exists():
            return []
        return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines(), delimiter="\t"))

    @contextlib.contextmanager
    def editing(self, name="a", praat_form="text file"):
        """Give the tiers as lists to change, and save them as Praat, ELAN or a text editor would."""
        path = self.result(name)
        points = {key for key, tier in read_result_tiers(path, "ja").items() if tier.has_points}
        tiers = self.tiers(name)
        yield tiers
        if self.format == "lab":
            path.write_text("".join(f"{start} {end} {text}\r\n" for start, end, text in tiers["phones"]), "utf-8")
        elif self.format == "eaf":
            _save_as_elan(path, tiers)
        else:
            records = [Tier(name=key, entries=tuple(own), has_points=key in points) for key, own in tiers.items()]
            path.write_text(textgrid_text(records), encoding="utf-8")
            call(parselmouth.read(str(path)), f"Save as {praat_form}", str(path))


def _save_as_elan(path, tiers):
    root = ElementTree.parse(path).getroot()
    order = root.find("TIME_ORDER")
    order.clear()
    root[:] = [each for each in root if each.tag != "TIER"]
    for name, entries in tiers.items():
        tier = ElementTree.Element("TIER", TIER_ID=name, LINGUISTIC_TYPE_REF="aligned")
        root.insert(len(root) - 1, tier)
        for start, end, text in entries:
            ids = {"ANNOTATION_ID": f"a{len(order)}"}
            for key, seconds in (("TIME_SLOT_REF1", start), ("TIME_SLOT_REF2", end)):
                ids[key] = f"ts{len(order)}"
                ElementTree.SubElement(order, "TIME_SLOT", TIME_SLOT_ID=ids[key], TIME_VALUE=f"{1000 * seconds:.0f}")
            annotation = ElementTree.SubElement(ElementTree.SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ids)
            ElementTree.SubElement(annotation, "ANNOTATION_VALUE").text = text
    ElementTree.ElementTree(root).write(path, encoding="UTF-8", xml_declaration=True)


def move(tiers, old_seconds, new_seconds, kinds=("phones", "moras", "words")):
    for name, entries in tiers.items():
        if name.endswith(kinds):
            entries[:] = [tuple(new_seconds if each == old_seconds else each for each in entry) for entry in entries]


def relabel(entries, index, text):
    entries[index] = (*entries[index][:2], text)


def starts(entries):
    return [start for start, _, _ in entries]


def texts(entries):
    return [text for _, _, text in entries]
