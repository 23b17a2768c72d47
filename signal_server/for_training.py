"""The one entry through which the commands that train and inspect models use the signal server's code."""

from signal_server.acoustic.labels import Label
from signal_server.acoustic.model import Model
from signal_server.audio.decoding import decode_file
from signal_server.features.arrays import SAMPLE_RATE_HZ, Floats
from signal_server.model_folders import SHIPPED_MODELS, load_model, save_model, shipped_folder
from signal_server.papers.discovery.inventory import Discovered, discover_phonemes
from signal_server.papers.discovery.learning import LEAST_TAKES
from signal_server.papers.discovery.takes import Take, by_speaker, take_of
from signal_server.papers.rescoring.fuzzy_network import feature_rules_in_words
from signal_server.training.blending import blended
from signal_server.training.encoder_head.recipe import train_head_on_own_recordings, train_large_model
from signal_server.training.examples import Example, to_pcm
from signal_server.training.model_training import train_networks, with_paper_networks
from signal_server.training.phonology import Phonology
from signal_server.training.shards import ShardPlan, with_model_times
from signal_server.training.small_networks.fitting import Teaching
from signal_server.training.small_networks.paper_networks import PaperRecipe
from signal_server.training.splicing import spliced
from signal_server.training.spotter.background import Sounds
from signal_server.training.spotter.distortions import roughened
from signal_server.training.spotter.recipe import Origin
from signal_server.training.spotter.relabelling import relabelled_sample
from signal_server.training.spotter.trainer import TrainingOptions
from signal_server.training.spotter.trunk import Branch, Corpus, Trunk
from signal_server.training.tables.decoder_tables import with_decoder_tables
from signal_server.training.teaching import model_labelled, teach

__all__ = [
    "LEAST_TAKES",
    "SAMPLE_RATE_HZ",
    "SHIPPED_MODELS",
    "Branch",
    "Corpus",
    "Discovered",
    "Example",
    "Floats",
    "Label",
    "Model",
    "Origin",
    "PaperRecipe",
    "Phonology",
    "ShardPlan",
    "Sounds",
    "Take",
    "Teaching",
    "TrainingOptions",
    "Trunk",
    "blended",
    "by_speaker",
    "decode_file",
    "discover_phonemes",
    "feature_rules_in_words",
    "load_model",
    "model_labelled",
    "relabelled_sample",
    "roughened",
    "save_model",
    "shipped_folder",
    "spliced",
    "take_of",
    "teach",
    "to_pcm",
    "train_head_on_own_recordings",
    "train_large_model",
    "train_networks",
    "with_decoder_tables",
    "with_model_times",
    "with_paper_networks",
]
