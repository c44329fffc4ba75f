"""What a recogniser may be put through, from speakers and sounds that the transform never heard."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from keta_host.recipes.acoustic import features
from keta_host.recipes.acoustic.align import TICK
from keta_host.recipes.acoustic.phrases import Phrases, Piece
from keta_host.recipes.acoustic.scenes import LONGEST_TAKE, Studio, Surroundings
from keta_host.recipes.acoustic.targets import DIGITS, EVENT, NONE, ROOM, Clip
from keta_host.typed import is_known

_ROOM_AROUND = (25, 60)  # ticks, at most before the speech and at least after it
_SPEECH = LONGEST_TAKE - sum(_ROOM_AROUND)
_NAMES = tuple(DIGITS)

Sentence = tuple[str, ...]
Choices = list[list[str]]  # the words that may stand at each place of a sentence; "" leaves the place out


class Script(NamedTuple):
    pieces: list[Piece]
    said: Sentence | None  # the right result, if there is one
    choices: Choices | None = None  # the grammar; with none, any string of the words
    typed: Sentence = ()  # words beside the digits


class Trial(NamedTuple):
    features: np.ndarray
    loudness: np.ndarray
    script: Script


class _Word(NamedTuple):
    clip: Clip
    place: int

    @property
    def name(self) -> str:
        return self.clip.recording.words[self.place].name


class Trials:
    """The shares of right and wrong things to say stand for everyday use, and set what a confidence means."""

    def __init__(self, clips: list[Clip], surroundings: Surroundings, rng: Generator) -> None:
        self._rng, self._draw = rng, surroundings.draw
        self._phrases, self._studio = Phrases(clips, rng), Studio(clips, surroundings, 0, rng)
        self._words: dict[str, list[_Word]] = defaultdict(list)
        for clip in clips:
            for place, (start, end, digit) in enumerate(clip.words):
                word, source = _Word(clip, place), clip.recording.source
                if digit == NONE and end - start >= 12 and is_known(word.name):
                    self._words[source].append(word)
                    self._words["others"] += [word] * (source in ("an4", "commands") and len(word.name) > 1)
                elif digit != NONE and source in ("librispeech", "voices", "ocean") and len(clip.words) > 5:
                    self._words["digits in sentences"].append(word)
                elif digit != NONE and source in ("an4", "ocean"):
                    self._words[f"{source} digits"].append(word)
        self._vocabulary = sorted({word.name for words in self._words.values() for word in words} - set(DIGITS))
        self._tens = [word for word in self._words["an4"] if word.name.endswith(("ty", "teen"))]
        self._carriers = [word for word in self._words["others"] if not word.name.endswith(("ty", "teen"))]
        self._kinds: dict[Callable[[], Script], float] = {
            self._number: 0.33,
            self._number_among_words: 0.07,
            self._number_of_a_form: 0.11,
            self._no_number: 0.21,
            self._command: 0.08,
            self._sentence: 0.2,
        }

    def draw(self) -> Trial:
        rng, kinds = self._rng, list(self._kinds)
        while True:
            script = kinds[rng.choice(len(kinds), p=list(self._kinds.values()))]()
            if (ticks := sum(len(piece.rows) for piece in script.pieces)) <= _SPEECH:
                break
        before = int(rng.integers(_ROOM_AROUND[0]))
        padding = np.array([before, _ROOM_AROUND[1] + min(_SPEECH - ticks, 10)])
        samples = np.pad(np.concatenate([piece.samples for piece in script.pieces]), padding * TICK)
        rows = np.pad(np.concatenate([piece.rows for piece in script.pieces]), padding, constant_values=ROOM)
        levels, loudness = self._studio.take(samples, rows)
        [heard] = features.features(levels[None], np.zeros(1, np.int64))
        return Trial(heard.astype(np.uint8), loudness, script._replace(pieces=[]))

    def _word(self, kind: str | list[_Word]) -> _Word:
        words = self._words[kind] if isinstance(kind, str) else kind
        return words[self._rng.integers(len(words))]

    def _stretch(self, word: _Word, before: int, after: int) -> tuple[Piece, Sentence]:
        first, last = max(word.place - before, 0), min(word.place + after, len(word.clip.words) - 1)
        names = tuple(spoken.name for spoken in word.clip.recording.words[first : last + 1])
        return self._phrases.cut(word.clip, first, last, 12, shaved=False), names

    def _number(self, fewest: int = 1) -> Script:
        """As it was said, or spliced."""
        rng = self._rng
        while rng.random() < 0.6:
            word = self._word("an4 digits" if rng.random() < 0.8 else "ocean digits")
            rest = [digit for _, _, digit in word.clip.words[word.place :]]
            run = [*rest, NONE].index(NONE)
            if run >= max(fewest, 2):
                piece, names = self._stretch(word, 0, min(run, 7) - 1)
                return Script([piece], names)
        count = 1 if fewest == 1 and rng.random() < 0.35 else int(rng.integers(max(fewest, 2), 7))
        pieces = [self._phrases.digit(alone=count == 1) for _ in range(count)]
        return Script(pieces, tuple(_NAMES[piece.digits[0]] for piece in pieces))

    def _number_among_words(self) -> Script:
        number = self._number(2 + (self._rng.random() < 0.7))
        sides = ((1, 0), (1, 0), (2, 0), (0, 1), (1, 1))[self._rng.integers(5)]
        before, after = ([self._stretch(self._word(self._carriers), 0, 0)[0] for _ in range(n)] for n in sides)
        return number._replace(pieces=[*before, *number.pieces, *after])

    def _number_of_a_form(self) -> Script:
        """Under digits:N or a list, which it mostly fits."""
        rng, number = self._rng, self._number(3)
        said, fits = number.said or (), rng.random() < 0.65
        choices = [list(_NAMES)] * (len(said) + (0 if fits else int(rng.choice([-1, 1]))))
        if rng.random() < 0.35:
            choices = [[name, str(rng.choice(_NAMES))] for name in said]
            if not fits:
                place = rng.integers(len(said))
                choices[place] = [name for name in _NAMES[1:-1] if name != said[place]][rng.integers(8) :][:2]
        return number._replace(choices=choices)

    def _no_number(self) -> Script:
        rng, kind = self._rng, self._rng.random()
        if kind < 0.14:
            sound = self._draw("event")[: _SPEECH * TICK]
            ticks = len(sound) // TICK
            return Script([Piece(sound[: ticks * TICK], np.full(ticks, EVENT), np.full(ticks, NONE), [])], None)
        if kind < 0.36:
            return Script([self._stretch(self._word("commands"), 0, 0)[0]], None)
        word = self._word(self._tens if kind < 0.56 else "digits in sentences" if kind < 0.8 else "librispeech")
        reach = (0, 3) if kind < 0.56 else (1, 7)
        return Script([self._stretch(word, *map(int, rng.integers(*reach, size=2)))[0]], None)

    def _command(self) -> Script:
        """One word, with a few that are typed beside the digits."""
        word, rng = self._word("others"), self._rng
        typed = tuple(dict.fromkeys(self._word("others").name for _ in range(5)))
        if rng.random() < 0.15:
            return self._number()._replace(typed=typed)
        return Script([self._stretch(word, 0, 0)[0]], (word.name,), None, typed + (word.name,) * (rng.random() < 0.75))

    def _sentence(self) -> Script:
        """Under a grammar of typed words, which mostly has it."""
        rng, source = (
            self._rng,
            str(self._rng.choice(["librispeech", "voices", "ocean", "an4"], p=[0.35, 0.3, 0.25, 0.1])),
        )
        piece, said = self._stretch(self._word(source), int(rng.integers(4)), int(rng.integers(5)))
        kind, wrong = rng.random(), rng.integers(len(said))
        choices = []
        for place, name in enumerate(said):
            others = [str(other) for other in rng.choice(self._vocabulary, rng.integers(1, 4))]
            missing = kind < 0.15 or (kind < 0.24 and place == wrong)
            choices.append(others + [name] * (not missing) + [""] * (len(name) > 3 and rng.random() < 0.15))
            if rng.random() < 0.15:
                choices.append(["", str(rng.choice(self._vocabulary))])
        return Script([piece], said, choices, tuple({name: 0 for place in choices for name in place if name}))
