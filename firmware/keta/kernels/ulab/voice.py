"""From a frame's least costs to the cost of a gap, with the voice's level taken into account. In bytecode."""

from array import array

from keta.compat import const

KERNELS = ("weigh_frame", "follow_voice")
# Indices into the scorer's state, which keta.costs describes.
_WORD_COST = const(0)
_SILENCE_COST = const(1)
_GARBAGE_COST = const(2)
_ACTIVITY_AT = const(3)
_AHEAD = const(4)
_GAP_COST = const(5)
_OPEN_GAP = const(6)
_FLOOR_COST = const(7)
_BEST_ROW = const(8)
_EVIDENCE = const(9)
_QUIET = const(10)
_IS_NEARER = const(11)
_FRAMES = const(12)
_CLIPPED = const(13)
_VOICE = const(14)
_LATEST = const(15)
_WORDLIKE = const(17)
_IS_TYPED = const(18)
_LOOK_AHEAD = const(19)
_KEPT_FRAMES = const(20)
# And into the settings' section.
_QUIET_COST = const(2)
_QUIET_SLOPE = const(3)
_SILENCE_MARGIN = const(4)
_GARBAGE_OFFSET = const(5)
_GARBAGE_CEILING = const(6)
_GARBAGE_PENALTY = const(7)
_FAR = const(25)
_FAR_SLOPE = const(26)
_NEARER = const(27)
# And into the history.
_SPEECH_RING = const(32)
_LEVELS = const(48)
# In its first frames, an utterance is begun anew only by a voice that is so many dB nearer still.
_EARLY = const(70)
_EARLY_MORE = const(8)


def weigh_frame(state: array, settings: array, vectors: bytearray) -> None:
    word, activity = state[_WORD_COST], vectors[state[_ACTIVITY_AT]]
    silence = min(state[_SILENCE_COST], settings[_QUIET_COST] + (activity * settings[_QUIET_SLOPE] >> 4))
    garbage = min(state[_GARBAGE_COST], word + settings[_GARBAGE_OFFSET], settings[_GARBAGE_CEILING])
    state[_BEST_ROW], state[_OPEN_GAP] = min(word, garbage, silence), min(garbage, silence)
    state[_EVIDENCE] = sound = max(silence - min(word, garbage) - settings[_SILENCE_MARGIN], 0)
    state[_WORDLIKE] = int(sound and (word <= garbage or state[_IS_TYPED]))
    state[_GAP_COST] = min(garbage + settings[_GARBAGE_PENALTY], silence)


def _held(state: array, index: int, level: int) -> int:
    state[index] = latest = state[index] << 8 & 0xFFFF00 | level
    return min(level, latest >> 8 & 255, latest >> 16)


def _follow(state: array, settings: array, level: int, history: bytearray) -> None:
    frame, look_ahead = state[_FRAMES], state[_LOOK_AHEAD]
    history[frame & 31], history[frame + look_ahead & 31] = level, state[_AHEAD] & 127
    speech = _held(state, _LATEST, level if state[_EVIDENCE] else 0)
    words = _held(state, _LATEST + 1, level * state[_WORDLIKE])
    earlier = history[_SPEECH_RING + (frame & 15)]
    history[_SPEECH_RING + (frame & 15)] = max(speech, history[_SPEECH_RING + (frame - 1 & 15)])
    nearer = earlier + settings[_NEARER] + _EARLY_MORE * (frame < _EARLY)
    state[_IS_NEARER] = earlier if state[_VOICE] < nearer <= words else 0
    state[_VOICE] = max(state[_VOICE], words)
    first = frame - 10 & 31
    nearby = max((bytes(history[:32]) * 2)[first : first + 11 + look_ahead])
    discount = max(state[_VOICE] - nearby - settings[_FAR], 0) * settings[_FAR_SLOPE]
    state[_GAP_COST], state[_EVIDENCE] = max(state[_GAP_COST] - discount, 0), max(state[_EVIDENCE] - discount, 0)
    if frame < state[_KEPT_FRAMES]:
        history[_LEVELS + frame] = level + 128 if state[_EVIDENCE] else level
        history[_LEVELS + state[_KEPT_FRAMES] + frame] = min(state[_OPEN_GAP], 255)


def follow_voice(state: array, settings: array, vectors: bytearray, history: bytearray) -> None:
    if state[_AHEAD] < 256:
        level = vectors[state[_ACTIVITY_AT] + 1]
        state[_CLIPPED] += level >> 7
        _follow(state, settings, level & 127, history)
    state[_FRAMES] += 1
    state[_FLOOR_COST] = 0 if state[_IS_TYPED] else min(state[_GAP_COST], state[_WORD_COST])
    state[_QUIET] = max(state[_QUIET] + (-4 if state[_EVIDENCE] else 1), 0)
