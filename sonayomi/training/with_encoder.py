"""The recipes that need the encoder: one trains the large model's heads, and in one the large model teaches."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rule_server.for_training import load_language
from signal_server.for_training import (
    Example,
    Model,
    ShardPlan,
    TrainingOptions,
    blended,
    load_model,
    model_labelled,
    save_model,
    shipped_folder,
    teach,
    train_large_model,
    with_model_times,
)
from sonayomi.corpus.recordings import find_recordings
from sonayomi.training.certainty import fit_certainty
from sonayomi.training.corpus import read_samples
from sonayomi.training.recipe import LanguagePlan, Recipe
from sonayomi.training.trunk import branches_of, held_out_of, sounds_of
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError

_UNTRANSCRIBED_WEIGHT = 4.0  # there are only minutes of it, beside hours of read speech


def _origin_and_examples(recipe: Recipe, plan: LanguagePlan, rules: Sequence[Path]) -> tuple[Model, list[Example]]:
    (branch,) = branches_of(replace(recipe, languages=[plan]), rules)
    origin = branch.origin.model
    if origin.language != plan.code:
        raise InputError(f"in this recipe {plan.code} must start from a model of {plan.code}, not {origin.language}")
    examples = [
        example if corpus.labelling == "given" else with_model_times(example)
        for corpus in branch.corpora
        for example in corpus.examples
    ]
    return origin, examples


def untranscribed_examples(plan: LanguagePlan, teacher: Model) -> list[Example]:
    examples: list[Example] = []
    for folder in plan.untranscribed:
        recordings, problems = find_recordings([folder])
        if problems:
            raise InputError(problems[0])
        for recording in recordings:
            samples = read_samples(recording.path)
            examples += model_labelled(samples, teacher, speaker=str(folder), corpus=str(folder))
    return [replace(example, weight=_UNTRANSCRIBED_WEIGHT) for example in examples]


def _taught(
    examples: Sequence[Example], pupil: Model, plan: LanguagePlan, options: TrainingOptions, shards: ShardPlan
) -> Model:
    teacher = load_model(shipped_folder(plan.code, LARGE))
    if pupil.join or pupil.units != teacher.units:
        raise InputError(f"{plan.origin}: only a small model with the shipped {plan.code} phonemes can be taught")
    examples = [*examples, *untranscribed_examples(plan, teacher)]
    return teach(examples, pupil, teacher, options, shards, plain_share=plan.plain_share)


def train_with_encoder(recipe: Recipe, options: TrainingOptions, rules: Sequence[Path], folder: Path) -> None:
    """One language at a time. Each keeps the tables and the small networks of the model that it starts from."""
    sounds = sounds_of(recipe)
    for plan in recipe.languages:
        origin, examples = _origin_and_examples(recipe, plan, rules)
        babble_share = options.babble_share if plan.babble_share is None else plan.babble_share
        own_options = replace(
            options,
            steps=plan.steps or options.steps,
            learning_rate=plan.learning_rate or options.learning_rate,
            batch_rows=plan.rows,
            babble_share=babble_share,
        )
        shards = ShardPlan(folder / "checkpoints", plan.encoded_minutes, sounds, babble_share, options.seed)
        if recipe.is_taught:
            model = _taught(examples, origin, plan, own_options, shards)
        else:
            model = train_large_model(examples, origin, own_options, shards)
        model = blended(model, origin, kept_share=plan.kept_share)
        own_folder = folder / plan.code
        save_model(model, own_folder)
        language = load_language(plan.code, rules)
        fit_certainty(
            held_out_of(plan, language) or examples,
            language,
            model,
            model_folder=own_folder,
            folders=rules,
            output_dir=own_folder / "rules",
            seed=options.seed,
        )
