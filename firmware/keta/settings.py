"""The numbers that steer matching, search, endpointing and refusal. docs/formats.md says what each does."""

from array import array

from keta.container import unpack
from keta.errors import KetaError, within

_FIRST_SETTINGS = 22  # how many format 1 has
_LATER = (64, 0, 3000, 127, 0, 127, 0, 250, 0, 0)  # the rest, for a file that stops short of them


class Settings:
    def __init__(self, data: bytearray) -> None:
        stored = unpack("<%dI" % max(min(len(data) // 4, _FIRST_SETTINGS + len(_LATER)), _FIRST_SETTINGS), data)
        stored += _LATER[len(stored) - _FIRST_SETTINGS :]
        values = iter(stored)

        def read(low: int, high: int) -> int:
            return within("a setting", next(values), low, high)

        self.metric = read(0, 1)
        self.distance_shift = read(0, 15)
        self.quiet_cost = read(0, 511)
        self.quiet_slope = read(0, 4095)
        self.silence_margin = read(0, 511)
        self.garbage_offset = read(0, 511)
        self.garbage_ceiling = read(0, 511)
        self.garbage_penalty = read(0, 511)
        self.start_step = read(1, 8)
        self.starts = read(1, 64)
        self.word_beam = read(0, 1 << 20)
        self.sentence_beam = read(0, 1 << 20)
        self.width = read(1, 255)
        self.trigger = read(0, 255)
        self.pre_roll = read(0, 15)
        self.hangover = read(16, 3000)
        self.patience = read(16, 3000)
        self.longest_utterance = read(50, 3000)
        self.allowance = read(1, 1 << 20)
        self.allowance_rate = read(0, 65535)
        self.grammar_allowance = read(1, 1 << 20)
        self.strictness = read(0, 100)
        self.history = read(8, 64)
        self.most_margin = read(0, 511)
        self.haste = read(16, 3000)
        self.far = read(0, 127)
        self.far_slope = read(0, 511)
        self.nearer = read(1, 127)
        self.wake_word = read(0, 1000)
        self.awake = read(16, 3000)
        self.wake_gain = read(0, 65535)
        self.wake_slack = read(0, 511)
        self.values = array("i", stored)  # for the kernels

    def set_pause(self, seconds: float) -> None:
        if not isinstance(seconds, (int, float)) or not 0.3 <= seconds <= 20:
            raise KetaError("the pause is %r, and must be from 0.3 to 20 seconds" % (seconds,))
        self.hangover = self.patience = max(int(50 * seconds + 0.5), 16)
