"""Prompted enrolment: ask for each word until there are enough good takes of it."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from keta_host.board.connect import open_board
from keta_host.errors import KetaError
from keta_host.inputs import microphone
from keta_host.inputs.labels import fold
from keta_host.model import HOP, Model
from keta_host.model.limits import MAX_TEXT_BYTES
from keta_host.training.examples import Space, isolated_examples
from keta_host.training.recipe import Mode, Recipe
from keta_host.training.review import Review
from keta_host.training.store import TakeFolder
from keta_host.training.takes import Fault, Take, read_takes
from keta_host.training.trainer import train

_TRIES = 5
_TRIAL_SECONDS = 0.1


@contextmanager
def open_recorder(port: str | None, device: str | None, seconds: float) -> Iterator[Callable[[], np.ndarray]]:
    """A function that records one take: through a board's microphone, or with no port through the PC's."""
    if port is None:
        microphone.record(_TRIAL_SECONDS, device)  # a missing microphone is reported before the first prompt
        yield lambda: microphone.record(seconds, device)
    else:
        with open_board(port) as board:
            yield lambda: board.record(seconds)


def check_words(words: Sequence[str]) -> None:
    """Before anything is recorded."""
    for word in words:
        if (
            not word.strip()
            or len(word.encode(errors="replace")) > MAX_TEXT_BYTES
            or re.search("[\0\ud800-\udfff]", word)
        ):
            raise KetaError(f"{word[:40]!a} cannot be a word: it takes 1 to {MAX_TEXT_BYTES} bytes of UTF-8 text")


def _problem(take: Take) -> str | None:
    if take.fault:
        return take.fault.value
    if take.span and take.span.end >= len(take.samples) // HOP:
        return "was cut off at its end: speak sooner, or raise --seconds"
    return "was cut off at its start: wait a moment longer" if take.span and not take.span.start else None


@dataclass
class Prompter:
    """Each take is on disk before the next is asked for, so a session that fails goes on from where it was."""

    record: Callable[[], np.ndarray]
    say: Callable[[str], None]
    folder: TakeFolder
    space: Space
    takes: int = 3

    def collect(self, word: str, again: bool = False) -> None:
        """With `again`, the word's earlier takes give way to new ones."""
        stale = self.folder.of(word) if again else []
        have = len(self.folder.of(word)) - len(stale)
        if have >= self.takes:
            self.say(f"{word!r} has {have} takes already. --again records it anew.")
            return
        for number in range(have + 1, self.takes + 1):
            self.folder.add(self._ask(word, f"{number} of {self.takes}"), stale)
        for _ in range(2):
            entries = self.folder.of(word)
            takes = read_takes(entries, [(word,)] * len(entries))
            examples = isolated_examples([take for take in takes if take.span], self.space)
            odd = [example.take for example, outvoted in Review(examples, self.space.settings).odd() if outvoted]
            if not odd:
                return
            index = takes.index(odd[0])
            self.say(f"Take {index + 1} is unlike the others.")
            self.folder.add(self._ask(word, "once more"), [entries[index]])

    def _ask(self, word: str, which: str) -> Take:
        for _ in range(_TRIES):
            self.say(f"Say {word!r} ({which})")
            take = Take(word, self.record(), (word,))
            if (problem := _problem(take)) is None:
                return take
            self.say(f"That take {problem}.")
        if take.fault in (Fault.SILENT, Fault.LONG):
            raise KetaError(f"{_TRIES} takes of {word!r} in a row were no good: check the microphone and the room")
        return take


def train_folder(folder: TakeFolder, words: Sequence[str], recipe: Recipe) -> Model:
    """From every take in the folder, those of earlier sessions too. `words` have the spelling to use."""
    spelling = {fold(entry.text): entry.text for entry in folder.entries} | {fold(word): word for word in words}
    if recipe.mode != Mode.NEW:
        spelling |= {fold(word.name): word.name for word in recipe.base_model().words}
    return train(read_takes(folder.entries, [(spelling[fold(entry.text)],) for entry in folder.entries]), recipe)
