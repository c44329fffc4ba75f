"""An utterance is what one voice says at one level. Fainter talk is a gap, and a louder voice begins another."""

from collections import deque

from keta_host.model import Model
from keta_host.reference.costs import FrameCosts
from keta_host.reference.loudness import CLIPPED

LAG = 16  # frames that a word may take to reach its full level
_BEHIND = 10  # frames before this one, and the look-ahead after it, in which any sound is nearby
_HELD = 3  # frames that a level must last, so that a click does not count
# So early in an utterance, what came before may be the speaker's own faint first word: a voice must be nearer still.
_EARLY, _EARLY_MORE = 70, 8  # frames, dB


class Voice:
    def __init__(self, model: Model) -> None:
        self._settings, self._look_ahead = model.settings, model.transform.look_ahead if model.transform else 0
        self.start()

    def start(self, same_voice: bool = False) -> None:
        if not same_voice:
            self._level = 0  # the greatest so far of what sounded like the model's words
        self._around = deque([0] * (size := _BEHIND + 1 + self._look_ahead), size)
        self._latest = deque([(0, 0)] * _HELD, _HELD)
        self._speech = deque([0] * LAG, LAG)  # the greatest of any speech, as it stood after each recent frame
        self._frames = 0
        self.is_nearer = False

    def step(self, costs: FrameCosts) -> FrameCosts:
        """The costs, with a gap made cheaper as far as all the sound nearby lies under the voice."""
        settings, level = self._settings, costs.level % CLIPPED
        self._latest.append((level * (not costs.silent), level * costs.wordlike))
        speech, words = map(min, zip(*self._latest, strict=True))
        earlier, nearer = self._speech[0], settings.nearer + _EARLY_MORE * (self._frames < _EARLY)
        self._frames += 1
        # Only as the level is passed: later, starting again would cut off the new voice's first consonant.
        self.is_nearer = earlier > 0 and self._level < earlier + nearer <= words
        self._speech.append(max(self._speech[-1], speech))
        self._level = max(self._level, words)
        self._around.append(costs.ahead % CLIPPED)
        self._around[_BEHIND] = level
        discount = (self._level - max(self._around) - settings.far) * settings.far_slope
        if discount <= 0:
            return costs
        gap = max(costs.gap - discount, 0)
        return costs._replace(gap=gap, least=min(costs.least, gap), silent=costs.sound <= discount)
