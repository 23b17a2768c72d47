"""Carries out a recipe: one trunk for several languages, and a model folder for each."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rule_server.for_training import IPA_UNITS, PAUSE, Language, load_language, nearest_phoneme, units_in
from signal_server.for_training import (
    Branch,
    Corpus,
    Example,
    Origin,
    Sounds,
    TrainingOptions,
    Trunk,
    load_model,
    relabelled_sample,
    save_model,
    with_decoder_tables,
)
from sonayomi.annotations.manifest import has_split, read_manifest
from sonayomi.training.certainty import fit_certainty
from sonayomi.training.corpus import load_examples, read_pcm, read_samples
from sonayomi.training.memberships import fit_memberships
from sonayomi.training.origins import model_folder, origin_of, phonology_of
from sonayomi.training.recipe import IPA, CorpusPlan, LanguagePlan, Recipe
from sonayomi.training.synthetic_voice import synthesised_examples
from sonayomi_wire.errors import InputError

_CLASSES_WITH_NO_ONE_SOUND = ("moraic-nasal", "geminate")


def _corpus(plan: CorpusPlan, examples: Sequence[Example]) -> Corpus:
    return Corpus(plan.manifest.parent.name, [replace(each, weight=plan.weight) for each in examples], plan.labelling)


def _ipa_examples(manifest: Path) -> list[Example]:
    examples = []
    for entry in read_manifest(manifest, split="train"):
        words = [[units] for units in map(units_in, entry.phones) if units]
        if words:
            examples.append(Example(read_pcm(entry.audio), [], entry.speaker, str(manifest), words))
    return examples


def _ipa_branch(plan: LanguagePlan, rules: Sequence[Path]) -> Branch:
    model = load_model(model_folder(plan.origin))
    symbols = {unit: unit for unit in IPA_UNITS} if model.language == IPA else load_language(model.language, rules).ipa
    known = {phoneme: symbol for phoneme, symbol in symbols.items() if phoneme in model.units}
    nearest = {unit: nearest_phoneme(unit, known) for unit in IPA_UNITS}
    origin = Origin(model, {unit: (phoneme, phoneme) for unit, phoneme in nearest.items()})
    corpora = [_corpus(corpus, _ipa_examples(corpus.manifest)) for corpus in plan.corpora]
    return Branch(IPA, [PAUSE, *IPA_UNITS], plan.rows, corpora, origin, {})


def _as_ipa_units(language: Language) -> dict[str, tuple[str, str]]:
    return {
        phoneme: (units[0], units[-1])
        for phoneme, name in language.class_of.items()
        if name not in _CLASSES_WITH_NO_ONE_SOUND and (units := units_in(language.ipa.get(phoneme, "")))
    }


def _examples(plan: CorpusPlan, language: Language) -> list[Example]:
    if plan.synthesised_texts:
        return synthesised_examples(plan.manifest, language, count=plan.synthesised_texts)
    return load_examples([plan.manifest], language, skips_unread=True)


def _branch(plan: LanguagePlan, rules: Sequence[Path], *, has_ipa: bool) -> Branch:
    language = load_language(plan.code, rules)
    origin = origin_of(load_model(model_folder(plan.origin)), language, rules)
    units = origin.model.units if origin.model.language == plan.code else [PAUSE, *sorted(origin.stand_ins)]
    corpora = [_corpus(each, _examples(each, language)) for each in plan.corpora]
    return Branch(plan.code, units, plan.rows, corpora, origin, _as_ipa_units(language) if has_ipa else {})


def held_out_of(plan: LanguagePlan, language: Language) -> list[Example]:
    manifests = [corpus.manifest for corpus in plan.corpora if not corpus.trunk_only]
    return load_examples([path for path in manifests if has_split(path, "dev")], language, split="dev")


def sounds_of(recipe: Recipe) -> Sounds:
    return Sounds([read_samples(path) for path in recipe.noises], [read_samples(path) for path in recipe.music])


def complete_model(
    plan: LanguagePlan, examples: Sequence[Example], rules: Sequence[Path], folder: Path, seed: int
) -> None:
    """Fit what depends on the network to the model in `folder`: the decoders' tables, memberships and certainty."""
    manifests = [corpus.manifest for corpus in plan.corpora if not corpus.trunk_only]
    if not (examples := [example for example in examples if Path(example.corpus) in manifests]):
        return
    language = load_language(plan.code, rules)
    model = load_model(folder)
    held_out = held_out_of(plan, language)
    save_model(with_decoder_tables(model, phonology_of(language), examples, held_out, seed=seed), folder)
    sample = relabelled_sample(model, examples, seed=seed)
    fit_memberships(sample, language, model=folder, folders=rules, output_dir=folder / "rules")
    fit_certainty(
        held_out or examples,
        language,
        model,
        model_folder=folder,
        folders=rules,
        output_dir=folder / "rules",
        seed=seed,
    )


def branches_of(recipe: Recipe, rules: Sequence[Path]) -> list[Branch]:
    has_ipa = recipe.languages[-1].code == IPA
    return [
        replace(
            _ipa_branch(plan, rules) if plan.code == IPA else _branch(plan, rules, has_ipa=has_ipa),
            own_steps=plan.own_steps,
            plain_share=plan.plain_share,
        )
        for plan in recipe.languages
    ]


def train_recipe(recipe: Recipe, options: TrainingOptions, rules: Sequence[Path], folder: Path) -> None:
    sounds = sounds_of(recipe)
    branches = branches_of(recipe, rules)
    if any(branch.origin.model.join for branch in branches):
        raise InputError("a small model cannot start from a large one; for a large one, give --acoustic-model large")
    shared_steps = round(recipe.shared_share * options.steps)
    trunk = Trunk(branches, options, sounds, folder / "checkpoints")
    trunk.train_together(shared_steps)
    for number, (plan, branch) in enumerate(zip(recipe.languages, branches, strict=True)):
        # The small networks read mel bands and not the trunk, so they stay as they were.
        kept = branch.origin.model.small_networks if branch.origin.model.language == plan.code else {}
        save_model(replace(trunk.finished(number, shared_steps), small_networks=kept), folder / plan.code)
        complete_model(plan, trunk.examples(number), rules, folder / plan.code, options.seed)
