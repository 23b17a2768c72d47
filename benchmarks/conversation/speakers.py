"""Two speakers in one room, whose turns each hold the other's words."""

from pathlib import Path

from benchmarks.common.conversations import Conversation, conversation, sentences_in_turn
from benchmarks.common.rooms import in_one_room, with_long_turns
from signal_server.for_training import SAMPLE_RATE_HZ
from sonayomi import Client, Reading

_OVERLAP_SECONDS = 1.0


def aligned_in_one_room(
    client: Client, corpus: Path, split: str, *, leak_db: float | None, sentences: int = 20
) -> tuple[Conversation, Reading]:
    """With no `leak_db`, both are on one channel."""
    talk = conversation(
        sentences_in_turn(corpus, split), turns=sentences, overlap_seconds=_OVERLAP_SECONDS, crosstalk=0
    )
    samples = in_one_room(talk.samples, leak_db=leak_db)
    return talk, client.align(samples, with_long_turns(talk.turns), sample_rate_hz=SAMPLE_RATE_HZ, language="en")
