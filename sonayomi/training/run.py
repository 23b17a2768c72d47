"""Which parts of a model one `sonayomi train` command trains, and which it keeps."""

import argparse
import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from rule_server.for_training import (
    CERTAINTY_FILE,
    DICTIONARY_FILE,
    LANGUAGE_FILE,
    SHIPPED_KNOWLEDGE,
    Language,
    format_calibrations,
    load_knowledge,
    load_language,
)
from signal_server.for_training import (
    SHIPPED_MODELS,
    Example,
    Model,
    Origin,
    PaperRecipe,
    Teaching,
    load_model,
    relabelled_sample,
    save_model,
    train_head_on_own_recordings,
    train_networks,
    with_decoder_tables,
    with_paper_networks,
)
from sonayomi.annotations.writing import write_atomically
from sonayomi.training.certainty import fit_certainty
from sonayomi.training.memberships import fit_memberships
from sonayomi.training.origins import find_origin, large_origin, phonology_of
from sonayomi_wire.acoustic_models import LARGE
from sonayomi_wire.errors import InputError

_PAPER_STEPS = 4000


def _paper_recipe(arguments: argparse.Namespace, teaching: Teaching) -> PaperRecipe:
    parts = arguments.sub_phonemes or (2 if arguments.architecture == "sub-phoneme" else 1)
    return PaperRecipe(
        arguments.architecture,
        teaching,
        shift_training=arguments.shift_training,
        duration_normalised=arguments.duration_normalised,
        sub_phonemes=parts,
        samples=arguments.samples or (1 if parts == 3 else 2),
        seed=arguments.seed,
    )


class TrainingRun:
    def __init__(self, arguments: argparse.Namespace, language: Language, rules: Sequence[Path]) -> None:
        self._arguments = arguments
        self._language = language
        self._folder = Path(arguments.output_dir)
        self._rules = rules
        self._is_large = getattr(arguments, "acoustic_model", None) == LARGE
        self._origin: Path | None = large_origin(arguments.origin, language) if self._is_large else arguments.origin
        self._base: Path = arguments.model or self._origin or SHIPPED_MODELS / language.code
        error = arguments.error or ("squared" if arguments.targets == "fuzzy" else "cross-entropy")
        self._teaching = Teaching(arguments.steps or _PAPER_STEPS, arguments.targets, error)
        self._phonology = phonology_of(language)
        self._paper = None if arguments.architecture == "residual" else _paper_recipe(arguments, self._teaching)
        if arguments.duration_normalised and not (self._paper and self._paper.trains_consonants(self._phonology)):
            raise InputError("--duration-normalised is for a consonant network, and this run trains none")
        if arguments.model or arguments.origin:
            base = load_model(self._base)  # a mistyped folder must show before hours of audio are read
            if language.is_open and not load_language(base.language, rules).is_open:
                raise InputError(f"{self._base}: is a model of {base.language}; for phones in IPA, use --from ipa")
            self._check_size(base)

    def _check_size(self, base: Model) -> None:
        wanted = getattr(self._arguments, "acoustic_model", None)
        if wanted and wanted != base.size and (base.join or self._arguments.model):
            raise InputError(f"{self._base}: is a {base.size} model, and not a {wanted} one")
        if base.join and base.language != self._language.code and not self._language.is_open:
            raise InputError(f"{self._base}: a large model of {base.language} can only be adapted to that language")

    def run(self, examples: Sequence[Example], held_out: Callable[[], Sequence[Example]]) -> None:
        """`held_out` reads the recordings that only the rescorer's weights and the certainties are fitted to."""
        arguments = self._arguments
        served = self._base if self._is_large else arguments.model
        if arguments.memberships_only:
            self._fit_memberships(relabelled_sample(self._base_model(), examples, seed=arguments.seed), served)
        elif arguments.certainty_only:
            self._fit_certainty(held_out() or examples, self._base_model(), served)
        elif arguments.decoders_only:
            self._save_beside_base(self._with_tables(self._base_model(), examples, held_out()))
        elif self._paper:
            self._save_beside_base(with_paper_networks(self._base_model(), examples, self._phonology, self._paper))
        else:
            self._train_all(examples, held_out)

    def _base_model(self) -> Model:
        if not self._base.exists() and not (self._arguments.model or self._arguments.origin):
            raise InputError(f"no {self._language.code} model is shipped: train one first, and name it here")
        if (model := load_model(self._base)).language != self._language.code:
            raise InputError(f"{self._base}: is a model of {model.language}, not of {self._language.code}")
        return model

    def _train_all(self, examples: Sequence[Example], held_out: Callable[[], Sequence[Example]]) -> None:
        arguments = self._arguments
        origin = find_origin(self._origin, examples, self._language, self._rules)
        model = self._train_networks(examples, origin)
        # A few minutes of one voice would teach the tables less than they know.
        is_adapted = origin and (origin.model.language, origin.model.units) == (model.language, model.units)
        model = replace(model, tables=origin.model.tables if origin and is_adapted else {})
        save_model(model, self._folder)  # now, so that no mistake in what follows can lose it
        if origin and origin.model.language == model.language:
            self._carry_base_rules()
        self._carry_language()
        if model.join:
            self._carry_large_calibration()
        unheard = held_out()
        if not self._language.is_open:  # that has no decoders' tables, and its functions hold for every language
            if not model.tables:
                save_model(self._with_tables(model, examples, unheard), self._folder)
            self._fit_memberships(relabelled_sample(model, examples, seed=arguments.seed), self._folder)
        if unheard or not is_adapted:  # on what it has just learned by heart, an adapted network seems never wrong
            self._fit_certainty(unheard or examples, model, self._folder)

    def _train_networks(self, examples: Sequence[Example], origin: Origin | None) -> Model:
        """A large model that has no large origin is first trained as a small one, and then given its head."""
        names = ("steps", "seed", "learning_rate", "clipped_share")
        choices = {name: value for name in names if (value := getattr(self._arguments, name)) is not None}
        if origin and origin.model.join:
            model = replace(origin.model, language=self._language.code)
        else:
            model = train_networks(
                examples, self._phonology, self._folder, choices=choices, origin=origin, teaching=self._teaching
            )
        if not (self._is_large or model.join):
            return model
        is_open = self._language.is_open
        return train_head_on_own_recordings(examples, model, self._folder, choices=choices, is_open=is_open)

    def _carry_large_calibration(self) -> None:
        """A request need not say that this folder's model is large, so the folder brings the table that suits it."""
        calibrations = load_knowledge(self._language.code, self._rules).calibrations_for(LARGE)
        path = self._folder / "rules" / self._language.code / CERTAINTY_FILE
        write_atomically(path, format_calibrations(calibrations))

    def _with_tables(self, model: Model, examples: Sequence[Example], held_out: Sequence[Example]) -> Model:
        return with_decoder_tables(model, self._phonology, examples, held_out, seed=self._arguments.seed)

    def _carry_language(self) -> None:
        """A language that is not shipped goes into the model's folder, which then works by itself."""
        target = self._folder / "rules" / self._language.code
        if (
            not self._language.folder.is_relative_to(SHIPPED_KNOWLEDGE)
            and self._language.folder.resolve() != target.resolve()
        ):
            target.mkdir(parents=True, exist_ok=True)
            for name in (LANGUAGE_FILE, DICTIONARY_FILE):
                if (self._language.folder / name).exists():
                    shutil.copyfile(self._language.folder / name, target / name)

    def _save_beside_base(self, model: Model) -> None:
        save_model(model, self._folder)
        self._carry_base_rules()

    def _carry_base_rules(self) -> None:
        if (self._base / "rules").is_dir() and not self._base.samefile(self._folder):
            shutil.copytree(self._base / "rules", self._folder / "rules", dirs_exist_ok=True)

    def _fit_memberships(self, sample: Sequence[Example], model: Path | None) -> None:
        fit_memberships(sample, self._language, model=model, folders=self._rules, output_dir=self._folder / "rules")

    def _fit_certainty(self, examples: Sequence[Example], model: Model, folder: Path | None) -> None:
        fit_certainty(
            examples,
            self._language,
            model,
            model_folder=folder,
            folders=self._rules,
            output_dir=self._folder / "rules",
            seed=self._arguments.seed,
        )
