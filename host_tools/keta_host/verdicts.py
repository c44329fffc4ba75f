"""Whether a recording came out right, was refused, or came out wrong, at any strictness."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from keta_host.result import Result

RIGHT, REFUSED, WRONG = KINDS = ("right", "refused", "wrong")


class Heard(NamedTuple):
    """A recording's results, each with whether it says all that was said. `is_empty` is for one with nothing to say."""

    results: tuple[tuple[Result, bool], ...]
    is_empty: bool = False

    def verdict(self, strictness: int | None = None) -> str:
        """Right as one accepted result, refused with none, and otherwise wrong. None keeps them as they are."""
        accepted = [
            is_right
            for result, is_right in self.results
            if (result.accepted if strictness is None else round(100 * result.confidence) >= max(strictness, 1))
        ]
        if not accepted:
            return RIGHT if self.is_empty else REFUSED
        return RIGHT if accepted == [True] else WRONG


def tally(recordings: Iterable[Heard], strictness: int | None = None) -> Counter[str]:
    return Counter(recording.verdict(strictness) for recording in recordings)


def ranking(recordings: Sequence[Heard]) -> float:
    """Of all pairs of a right and a wrong best guess, the share in which the right one is more confident."""
    guesses = [max(one.results, key=lambda pair: len(pair[0].segments)) for one in recordings if one.results]
    right, wrong = ([result.confidence for result, is_right in guesses if is_right == kind] for kind in (True, False))
    return sum((one > other) + (one == other) / 2 for one in right for other in wrong) / max(len(right) * len(wrong), 1)
