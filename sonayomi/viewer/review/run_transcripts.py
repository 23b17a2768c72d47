"""The transcript that a TextGrid under review was aligned from."""

from functools import partial
from pathlib import Path
from typing import Any

from sonayomi.annotations.editing.transcript_files import ReadTranscript
from sonayomi.annotations.editing.turn_cutting import can_be_cut
from sonayomi.annotations.explaining import printable
from sonayomi.annotations.model_transcripts import SUFFIX_IN_OUTPUT_FOLDER
from sonayomi.annotations.transcripts import read_transcript
from sonayomi.viewer.review.places import Listing
from sonayomi.viewer.review.speaker_moves import speakers_of, tier_of
from sonayomi_wire.errors import InputError


def transcript_path(folder: Path, listing: Listing) -> Path:
    """For changing it. The list may be someone else's, and name any file."""
    if not listing.run.transcript:
        raise InputError("it was given with --text, and has no file")
    path = folder / listing.run.transcript
    is_beside_audio = path.with_suffix("") == (folder / listing.audio).with_suffix("")
    is_beside_result = path == (folder / listing.textgrid).with_suffix(SUFFIX_IN_OUTPUT_FOLDER)
    if not (is_beside_audio or is_beside_result):
        raise InputError(f"{listing.run.transcript} is not beside the recording")
    return path


def transcript_reader(folder: Path, listing: Listing) -> ReadTranscript:
    """It reads a file as the run did."""
    run = listing.run
    audio = folder / listing.audio
    return partial(read_transcript, tiers=run.tier or (), language=run.language, audio=audio, on_problem=lambda _: None)


def turns_by_tier(folder: Path, listing: Listing) -> dict[str, dict[str, Any]]:
    """A Turns of page/types.d.ts for each tier of phones. There are none without a timed transcript."""
    try:
        path = transcript_path(folder, listing)
        transcript = transcript_reader(folder, listing)(path)
    except InputError:
        return {}
    return {
        tier_of(transcript, speaker, "phones"): {
            "speaker": printable(speaker or ""),
            "canBeCut": can_be_cut(path),
            "cells": [
                {"start": each.start, "end": each.end, "text": printable(each.text)}
                for each in transcript.utterances
                if each.speaker == speaker
            ],
        }
        for speaker in speakers_of(transcript)
    }
