"""The model that training starts from, and what the signal server is told about a language."""

from collections.abc import Sequence
from pathlib import Path

from rule_server.for_training import DEFAULT_LANGUAGE, PAUSE, Language, load_language
from signal_server.for_training import SHIPPED_MODELS, Example, Model, Origin, Phonology, load_model


def phonology_of(language: Language) -> Phonology:
    small = language.small_networks
    return Phonology(language.code, language.class_of, small.get("groups", {}), small.get("outputs", {}))


def model_folder(name: Path) -> Path:
    """A folder, or the code of a shipped model."""
    return SHIPPED_MODELS / name if not name.exists() and (SHIPPED_MODELS / name).is_dir() else name


def origin_of(model: Model, language: Language, rules: Sequence[Path]) -> Origin:
    source = load_language(model.language, rules)
    stand_ins = {}
    for name in language.class_of.keys() - {PAUSE}:
        alike = [name] * (source.code == language.code) + language.nearest(name, source)
        nearest = next(unit for unit in alike if unit in model.units)
        listed = language.stand_ins.get(source.code, {}).get(name, "").split()
        stand_ins[name] = (listed[0], listed[-1]) if listed and set(listed) <= set(model.units) else (nearest, nearest)
    return Origin(model, stand_ins)


def find_origin(
    folder: Path | None, examples: Sequence[Example], language: Language, rules: Sequence[Path]
) -> Origin | None:
    """Transcripts without times need some model to align them first. Unless one is named, it is a shipped one."""
    if folder is None and all(example.labels for example in examples):
        return None
    shipped = SHIPPED_MODELS / language.code
    model = load_model(folder or (shipped if shipped.is_dir() else SHIPPED_MODELS / DEFAULT_LANGUAGE))
    return origin_of(model, language, rules)
