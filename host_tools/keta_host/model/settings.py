"""The numbers that steer matching, search, endpointing and refusal. The file stores them in this order."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

NO_BEAM = 1 << 20


class Metric(IntEnum):
    L1 = 0
    SQUARED = 1


def _setting(default: int, low: int, high: int) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class Settings:
    """Costs are in the units of a frame's distance, and durations in frames. A cost of 511 turns its rule off."""

    # A row costs (distance >> distance_shift) + its bias.
    metric: int = _setting(Metric.SQUARED, 0, 1)
    distance_shift: int = _setting(5, 0, 15)
    # Silence costs no more than quiet_cost + activity * quiet_slope / 16, whatever the room sounds like.
    quiet_cost: int = _setting(511, 0, 511)
    quiet_slope: int = _setting(16, 0, 4095)
    # A frame is silent if silence costs at most this much more than the best other row.
    silence_margin: int = _setting(0, 0, 511)
    # Garbage costs no more than the best word row plus the offset, nor than the ceiling.
    garbage_offset: int = _setting(511, 0, 511)
    garbage_ceiling: int = _setting(511, 0, 511)
    # Added to each frame of garbage that a result passes over.
    garbage_penalty: int = _setting(32, 0, 511)
    # Level 1: words start every start_step frames, and a template follows this many starts at once.
    start_step: int = _setting(1, 1, 8)
    starts: int = _setting(6, 1, 64)
    word_beam: int = _setting(600, 0, NO_BEAM)
    # Level 2: at most `width` grammar states stay live, all within the beam.
    sentence_beam: int = _setting(600, 0, NO_BEAM)
    width: int = _setting(24, 1, 255)
    # An utterance opens pre_roll frames before the activity reaches the trigger.
    trigger: int = _setting(8, 0, 255)
    pre_roll: int = _setting(12, 0, 15)
    # It closes after `hangover` of silence, or after `patience` while the grammar expects more.
    hangover: int = _setting(35, 16, 3000)
    patience: int = _setting(90, 16, 3000)
    longest_utterance: int = _setting(1500, 50, 3000)
    # Confidence is one half where garbage beats the words by allowance + allowance_rate for each second of words,
    # or where the best free reading beats the grammar's by grammar_allowance.
    allowance: int = _setting(200, 1, NO_BEAM)
    allowance_rate: int = _setting(200, 0, 65535)
    grammar_allowance: int = _setting(150, 1, NO_BEAM)
    # The least confidence that is accepted, in percent.
    strictness: int = _setting(50, 0, 100)

    # The rest came with format 2. A file that stops short of one has its default, which is how format 1 behaves.
    # Level 2 has room for this many tokens for each live state.
    history: int = _setting(64, 8, 64)
    # It follows the margin to the best different text up to this cost. 0 is off.
    most_margin: int = _setting(0, 0, 511)
    # A sentence to which the grammar can add nothing closes after this much silence, if that is under `hangover`.
    haste: int = _setting(3000, 16, 3000)
    # Sound more than `far` dB under the voice is not the speaker's: each dB more takes far_slope off a gap's cost.
    far: int = _setting(127, 0, 127)
    far_slope: int = _setting(0, 0, 511)
    # A voice that is this many dB louder than the one before begins the utterance anew.
    nearer: int = _setting(127, 1, 127)
    # The wake phrase's word, counted from 1; or 0 for none. The grammar listens for `awake` frames after it.
    wake_word: int = _setting(0, 0, 1000)
    awake: int = _setting(250, 16, 3000)
    # It is heard where it gains this much on each frame's best row, to which wake_slack is added.
    wake_gain: int = _setting(0, 0, 65535)
    wake_slack: int = _setting(0, 0, 511)


FIRST_SETTINGS = 22  # how many format 1 has
