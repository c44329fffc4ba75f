"""Enrolment on the board, with no PC. Nothing else in keta imports this.

enroll("words.keta", ("on", "off"), keta.microphone(), base="digits.keta")
"""

import gc
import time

from keta.enroll.average import Averager
from keta.enroll.draft import Draft
from keta.enroll.recorder import Recorder, Take
from keta.enroll.saving import save
from keta.errors import KetaError
from keta.storage import hold_reload
from keta.stream import IDLE_MS, Pump

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

_PATIENCE = 400  # frames to wait for a take
_TRIES = 5
_ODD = 22  # tenths of the cost between a take's fellows, and of what is usual for all the words
_ALIKE = 4  # tenths of the latter, by which a take must miss every other word


class Enroller:
    """Adds words to the model at `path`. If there is none, or with `fresh`, it starts one.

    A new model uses the transform of the model at `base`, or without one the plain front end.
    """

    def __init__(
        self, path: str, base: "str | None" = None, prompt: "Callable[[str], Any]" = print, fresh: bool = False
    ) -> None:
        self._path, self._prompt = path, prompt
        self._draft = draft = Draft(path, base, fresh)
        gc.collect()
        self._averager = Averager(draft.row_size, draft.settings)
        self._recorder = Recorder(draft, draft.row_size)
        self._source: Any = None
        self._pump: Any = None

    def enroll(self, word: str, source: "Any", takes: int = 3, symbol: "str | None" = None) -> None:
        """Prompt for a word, and ask again for any take that is faulty or unlike the others."""
        hold_reload(True)  # until the words are saved
        self._draft.check(word, symbol or word)
        if not 1 <= takes <= 9:
            raise KetaError("takes is %d, and must be from 1 to 9" % takes)
        kept = [self._ask(word, "%d of %d" % (number + 1, takes), source) for number in range(takes)]
        for _ in range(2):
            odd = self._odd(kept)
            if odd is None:
                break
            self._prompt("Take %d is unlike the others." % (odd + 1))
            kept[odd] = self._ask(word, "once more", source)
        self.add(word, kept, symbol)

    def record(self, source: "Any") -> Take:
        """The next thing said. Its `fault` is None, or says what is wrong with it."""
        recorder: Any = self._recorder  # to a Pump it is a Recognizer
        if source is not self._source:
            self._source, self._pump = source, Pump(recorder, source)
        if hasattr(source, "flush") and hasattr(source, "overruns"):  # a microphone has been recording all along
            source.flush()
            recorder.restart()
        overruns, recorder.idle = getattr(source, "overruns", 0), 0
        while not recorder.takes:
            count = self._pump.step()
            if count is None and not recorder.takes:
                raise KetaError("the audio ended before all the takes were heard")
            if count == 0:
                time.sleep(IDLE_MS / 1000)
            if recorder.idle > _PATIENCE and not recorder.takes:
                return Take(bytearray(), 0, "silent")
        take = recorder.takes.pop(0)
        if getattr(source, "overruns", 0) != overruns:
            take.fault = "broken, because audio was lost"
        return take

    def add(self, word: str, takes: "list[Take]", symbol: "str | None" = None) -> None:
        """Make a word's template from recorded takes. It replaces any that the word had."""
        if not takes or not all(take.frames for take in takes):
            raise KetaError("%r needs takes, each with a word in it" % word)
        averager, draft = self._averager, self._draft
        draft.add(word, symbol, takes, self._nearest(takes), averager)
        costs = [(name, averager.align(takes[0], rows)[0]) for name, rows in draft.rows()]
        for rival, cost in costs[1:]:
            if 10 * (cost - costs[0][1]) < _ALIKE * draft.unit:
                self._prompt("%r and %r are too alike to tell apart reliably." % (word, rival))

    def save(self) -> None:
        """A power cut leaves the old model or the new one. After an error the words are still here, to save again."""
        hold_reload(True)
        save(self._path, self._draft.sections_to_save(), self._prompt)
        hold_reload(False)

    def _ask(self, word: str, which: str, source: "Any") -> Take:
        for _ in range(_TRIES):
            gc.collect()
            self._prompt("Say %s (%s)" % (word, which))
            take = self.record(source)
            if take.fault is None:
                return take
            self._prompt("That take was %s." % take.fault)
        if not take.frames:
            raise KetaError("%d takes of %r in a row were no good: check the microphone and the room" % (_TRIES, word))
        return take

    def _nearest(self, takes: "list[Take]") -> "list[int]":
        """Each take's cost against its nearest fellow."""
        cost = self._averager.pair_cost
        return [min(cost(take, other) for other in takes if other is not take) for take in takes if len(takes) > 1]

    def _odd(self, takes: "list[Take]") -> "int | None":
        costs = self._nearest(takes)
        if len(takes) < 3:
            return None
        usual = max(sorted(costs)[len(costs) // 2], self._draft.unit)
        return costs.index(max(costs)) if 10 * max(costs) > _ODD * usual else None


def enroll(
    path: str,
    words: "Iterable[str]",
    source: "Any",
    base: "str | None" = None,
    takes: int = 3,
    prompt: "Callable[[str], Any]" = print,
    fresh: bool = False,
) -> None:
    """Prompt for each word, and save the model after each. `words` may be a dict of each word's symbol."""
    enroller = Enroller(path, base, prompt, fresh)
    for word in (words,) if isinstance(words, str) else words:
        enroller.enroll(word, source, takes, words[word] if isinstance(words, dict) else None)
        enroller.save()
