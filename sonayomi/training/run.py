"""Which parts of a model one `sonayomi train` command trains, and which it keeps."""

import argparse
import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from rule_server.language import Language
from signal_server.model import SHIPPED_MODELS, Model, load_model, save_model
from signal_server.small_networks import SCANNER
from signal_server.training.decoder_tables import train_tables
from signal_server.training.examples import Example
from signal_server.training.paper_networks import PaperRecipe, train_consonant_network, train_scanner
from signal_server.training.small_fitting import Teaching
from sonayomi.training.memberships import fit_memberships
from sonayomi.training.networks import find_origin, relabelled_sample, train_networks
from sonayomi_wire.errors import InputError

_PAPER_STEPS = 4000
_PAPER_SECONDS = 90 * 60
_CONSONANTS = "consonants"


class TrainingRun:
    def __init__(self, arguments: argparse.Namespace, language: Language) -> None:
        self._arguments, self._language, self._folder = arguments, language, Path(arguments.output_dir)
        self._rules = [arguments.rules] if arguments.rules else []
        self._base: Path = arguments.model or arguments.origin or SHIPPED_MODELS / language.code
        error = arguments.error or ("squared" if arguments.targets == "fuzzy" else "cross-entropy")
        self._teaching = Teaching(arguments.steps or _PAPER_STEPS, arguments.targets, error)
        self._is_paper = arguments.architecture != "residual"
        self._groups = language.small_networks.get("groups", {}).get(_CONSONANTS)
        if arguments.architecture == "sub-phoneme":
            self._groups = None
        if arguments.duration_normalised and not self._groups:
            raise InputError("--duration-normalised is for a consonant network, and this run trains none")

    def run(self, examples: Sequence[Example]) -> None:
        arguments = self._arguments
        if arguments.memberships_only:
            self._fit_memberships(relabelled_sample(self._base_model(), examples, seed=arguments.seed), arguments.model)
        elif arguments.decoders_only:
            model = self._base_model()
            self._save_beside_base(
                replace(model, tables=train_tables(model, relabelled_sample(model, examples, seed=arguments.seed)))
            )
        elif self._is_paper:
            self._save_beside_base(self._with_paper_networks(self._base_model(), examples))
        else:
            self._train_all(examples)

    def _base_model(self) -> Model:
        if not self._base.exists() and not (self._arguments.model or self._arguments.origin):
            raise InputError(f"no {self._language.code} model is shipped: train one first, and name it here")
        if (model := load_model(self._base)).language != self._language.code:
            raise InputError(f"{self._base}: is a model of {model.language}, not of {self._language.code}")
        return model

    def _train_all(self, examples: Sequence[Example]) -> None:
        arguments, names = self._arguments, ("steps", "seed", "learning_rate", "clipped_share")
        origin = find_origin(arguments.origin, examples, self._language, self._rules)
        choices = {name: value for name in names if (value := getattr(arguments, name)) is not None}
        model = train_networks(
            examples, self._language, self._folder, choices=choices, origin=origin, teaching=self._teaching
        )
        sample = relabelled_sample(model, examples, seed=arguments.seed)
        # A few minutes of one voice would teach the tables less than they know.
        is_adapted = origin and (origin.model.language, origin.model.units) == (model.language, model.units)
        tables = origin.model.tables if origin and is_adapted else {}
        save_model(replace(model, tables=tables or train_tables(model, sample)), self._folder)
        self._fit_memberships(sample, self._folder)

    def _with_paper_networks(self, model: Model, examples: Sequence[Example]) -> Model:
        """The spotting network stays: it labels the recordings, and the rules still read along its paths."""
        arguments = self._arguments
        parts = arguments.sub_phonemes or (2 if arguments.architecture == "sub-phoneme" else 1)
        recipe = PaperRecipe(
            arguments.architecture,
            self._teaching,
            shift_training=arguments.shift_training,
            duration_normalised=arguments.duration_normalised,
            sub_phonemes=parts,
            samples=arguments.samples or (1 if parts == 3 else 2),
            seed=arguments.seed,
        )
        sample = relabelled_sample(model, examples, seed=arguments.seed, seconds=_PAPER_SECONDS)
        networks = model.small_networks | {SCANNER: train_scanner(sample, model, recipe)}
        if self._groups:
            outputs = self._language.small_networks.get("outputs", {})
            networks[_CONSONANTS] = train_consonant_network(sample, model, recipe, self._groups, outputs)
        return replace(model, small_networks=networks)

    def _save_beside_base(self, model: Model) -> None:
        save_model(model, self._folder)
        if (self._base / "rules").is_dir() and not self._base.samefile(self._folder):
            shutil.copytree(self._base / "rules", self._folder / "rules", dirs_exist_ok=True)

    def _fit_memberships(self, sample: Sequence[Example], model: Path | None) -> None:
        fit_memberships(
            sample, self._language, model=model, rules=self._arguments.rules, output_dir=self._folder / "rules"
        )
