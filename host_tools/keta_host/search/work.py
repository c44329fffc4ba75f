"""The limit on a search's work for one utterance. It counts steps, so a search stops alike on any machine."""

from keta_host.errors import KetaError
from keta_host.model import FRAMES_PER_SECOND

MOST_STEPS = 10_000_000  # for every ten seconds that are begun. A step is a few lines of Python


class Work:
    def __init__(self) -> None:
        self.frames = self.done = 0

    def spend(self, steps: int) -> None:
        self.done += steps
        if self.done > MOST_STEPS and self.done > MOST_STEPS * (1 + self.frames // (10 * FRAMES_PER_SECOND)):
            raise KetaError(
                f"the search passed its limit of {MOST_STEPS:,} steps for ten seconds of speech: "
                "give a narrower --beam (0 is the widest), another --search, or a smaller grammar"
            )
