"""The model that training starts from, and what the signal server is told about a language."""

from collections.abc import Sequence
from pathlib import Path

from rule_server.for_clients import IPA
from rule_server.for_training import DEFAULT_LANGUAGE, PAUSE, Language, load_language
from signal_server.for_training import SHIPPED_MODELS, Example, Model, Origin, Phonology, load_model, shipped_folder
from sonayomi_wire.acoustic_models import LARGE


def phonology_of(language: Language) -> Phonology:
    small = language.small_networks
    groups = small.get("groups", {})
    outputs = small.get("outputs", {})
    return Phonology(language.code, language.class_of, groups, outputs, is_open=language.is_open)


def model_folder(name: Path) -> Path:
    """A folder, or the code of a shipped model."""
    return SHIPPED_MODELS / name if not name.exists() and (SHIPPED_MODELS / name).is_dir() else name


def large_origin(folder: Path | None, language: Language) -> Path | None:
    """What a large model is trained from: the shipped large one, in place of the language's small one or of none."""
    code = IPA if language.is_open else language.code
    shipped = shipped_folder(code, LARGE)
    return shipped if folder in (None, shipped_folder(code)) and shipped.is_dir() else folder


def _as_ipa(name: str, language: Language, ipa: Language) -> Sequence[str]:
    """The units of a phoneme's entry in `[ipa]`, or else its own name if that is a unit of the same class."""
    if (symbol := language.ipa.get(name, "")) and symbol in ipa.class_of:
        return ipa.units_in(symbol)
    units = ipa.units_in(name) if ipa.class_of.get(name) == language.class_of[name] else ()
    return units if len(units) == 1 else ()


def origin_of(model: Model, language: Language, rules: Sequence[Path]) -> Origin:
    source = load_language(model.language, rules)
    has_same_units = source.code == language.code or (source.is_open and language.is_open)
    stand_ins = {}
    for name in language.class_of.keys() - {PAUSE}:
        alike = [name] * has_same_units + language.nearest(name, source)
        nearest = next(unit for unit in alike if unit in model.units)
        listed = language.stand_ins.get(source.code, {}).get(name, "").split()
        if not listed and source.is_open and not language.is_open:
            listed = list(_as_ipa(name, language, source))
        stand_ins[name] = (listed[0], listed[-1]) if listed and set(listed) <= set(model.units) else (nearest, nearest)
    return Origin(model, stand_ins)


def find_origin(
    folder: Path | None, examples: Sequence[Example], language: Language, rules: Sequence[Path]
) -> Origin | None:
    """Transcripts without times need some model to align them first. Unless one is named, it is a shipped one.

    So it is for IPA in any case: one corpus never has all the units that such a model must keep.
    """
    if folder is None and not language.is_open and all(example.labels for example in examples):
        return None
    shipped = SHIPPED_MODELS / (IPA if language.is_open else language.code)
    model = load_model(folder or (shipped if shipped.is_dir() else SHIPPED_MODELS / DEFAULT_LANGUAGE))
    return origin_of(model, language, rules)
