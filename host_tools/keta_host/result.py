"""What every engine returns for an utterance."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from keta_host.meaning import Meaning, join_symbols, plain_tags
from keta_host.model import FRAMES_PER_SECOND

__all__ = ["Result", "Segment", "interpret", "is_valid", "join_symbols"]


@dataclass(frozen=True)
class Segment:
    """A word over frames `start` up to `end`, counted from the start of the audio."""

    word: str
    start: int
    end: int
    cost: int


@dataclass(frozen=True)
class Result:
    """One utterance. `Result()` stands for audio in which no word was heard."""

    segments: tuple[Segment, ...] = ()
    text: str = ""
    accepted: bool = False
    confidence: float = 0.0
    cost: int = 0
    tags: tuple[str, ...] = ()
    alternatives: tuple["Result", ...] | None = None
    tree: Any = None  # the parse, from searches that have one: [rule, child, ...] with words as leaves
    slots: dict[str, Any] = field(default_factory=dict, hash=False)
    value: int | float | None = None  # the sentence's quantity, if it has just one
    reason: str | None = None  # why it was refused
    wake: bool = False
    clipped: bool = False

    @property
    def words(self) -> list[str]:
        return [segment.word for segment in self.segments]

    def to_json(self) -> dict[str, Any]:
        """The fields of a `--json` line, with times in seconds."""
        fields: dict[str, Any] = {
            "words": self.words,
            "text": self.text,
            "accepted": self.accepted,
            "confidence": self.confidence,
            "cost": self.cost,
            "segments": [
                {"word": s.word, "start": s.start / FRAMES_PER_SECOND, "end": s.end / FRAMES_PER_SECOND, "cost": s.cost}
                for s in self.segments
            ],
            "tags": list(self.tags),
            "slots": dict(self.slots),
            "value": self.value,
            "wake": self.wake,
            "clipped": self.clipped,
        }
        if self.reason is not None and not self.accepted:
            fields["reason"] = self.reason
        if self.alternatives is not None:
            fields["alternatives"] = [alternative.to_json() for alternative in self.alternatives]
        if self.tree is not None:
            fields["tree"] = self.tree
        return fields


def interpret(symbols: Iterable[str], tags: Iterable[str]) -> dict[str, Any]:
    """A result's text, tags, slots and value, from its words' symbols and all the tags on its path."""
    tags = tuple(tags)
    meaning = Meaning(symbols, tags)
    return {"text": meaning.text, "tags": plain_tags(tags), "slots": meaning.slots, "value": meaning.value}


def is_valid(symbols: Iterable[str], tags: Iterable[str]) -> bool:
    """False if a check digit that the table leaves to its marks is wrong: the words are then no sentence."""
    return Meaning(symbols, tags).valid
