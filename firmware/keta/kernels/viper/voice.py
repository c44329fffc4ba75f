"""From a frame's least costs to the cost of a gap, with the voice's level taken into account."""

from keta.kernels.viper import const, micropython, ptr8, ptr32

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


@micropython.viper
def weigh_frame(state: ptr32, settings: ptr32, vectors: ptr8) -> object:
    word = state[_WORD_COST]
    silence = settings[_QUIET_COST] + (vectors[state[_ACTIVITY_AT]] * settings[_QUIET_SLOPE] >> 4)
    if state[_SILENCE_COST] < silence:
        silence = state[_SILENCE_COST]
    garbage = word + settings[_GARBAGE_OFFSET]
    if state[_GARBAGE_COST] < garbage:
        garbage = state[_GARBAGE_COST]
    if settings[_GARBAGE_CEILING] < garbage:
        garbage = settings[_GARBAGE_CEILING]
    sound = word if word < garbage else garbage
    state[_BEST_ROW] = sound if sound < silence else silence
    state[_OPEN_GAP] = garbage if garbage < silence else silence
    sound = silence - sound - settings[_SILENCE_MARGIN]
    state[_EVIDENCE] = sound if sound > 0 else 0
    state[_WORDLIKE] = 1 if sound > 0 and word <= garbage + (state[_IS_TYPED] << 9) else 0
    garbage += settings[_GARBAGE_PENALTY]
    state[_GAP_COST] = garbage if garbage < silence else silence


@micropython.viper
def follow_voice(state: ptr32, settings: ptr32, vectors: ptr8, history: ptr8) -> object:
    """Without a level ahead, it only counts the silence."""
    frame = state[_FRAMES]
    state[_FRAMES] = frame + 1
    gap = state[_GAP_COST]
    sound = state[_EVIDENCE]
    if state[_AHEAD] < 256:
        level = vectors[state[_ACTIVITY_AT] + 1]
        state[_CLIPPED] = state[_CLIPPED] + (level >> 7)
        level &= 127
        history[frame & 31] = level
        history[frame + state[_LOOK_AHEAD] & 31] = state[_AHEAD] & 127
        held = 0
        for kind in range(2):  # of any speech, then of words: the least of three levels, which lie a byte apart
            latest = state[_LATEST + kind] << 8 & 0xFFFF00
            if state[_WORDLIKE] if kind else sound:
                latest |= level
            state[_LATEST + kind] = latest
            held = latest & 255
            if latest >> 8 & 255 < held:
                held = latest >> 8 & 255
            if latest >> 16 < held:
                held = latest >> 16
            if not kind:
                latest = history[_SPEECH_RING + (frame - 1 & 15)]
                state[_IS_NEARER] = history[_SPEECH_RING + (frame & 15)]
                history[_SPEECH_RING + (frame & 15)] = held if held > latest else latest
        latest = state[_IS_NEARER] + settings[_NEARER] + (_EARLY_MORE if frame < _EARLY else 0)
        if held < latest or state[_VOICE] >= latest:
            state[_IS_NEARER] = 0
        if held > state[_VOICE]:
            state[_VOICE] = held
        nearby = 0
        for other in range(frame + 22, frame + 33 + state[_LOOK_AHEAD]):
            if history[other & 31] > nearby:
                nearby = history[other & 31]
        discount = (state[_VOICE] - nearby - settings[_FAR]) * settings[_FAR_SLOPE]
        if discount > 0:
            state[_GAP_COST] = gap = gap - discount if gap > discount else 0
            state[_EVIDENCE] = sound = sound - discount if sound > discount else 0
        if frame < state[_KEPT_FRAMES]:
            history[_LEVELS + frame] = level + 128 if sound else level
            history[_LEVELS + state[_KEPT_FRAMES] + frame] = state[_OPEN_GAP] if state[_OPEN_GAP] < 255 else 255
    state[_FLOOR_COST] = 0 if state[_IS_TYPED] else gap if gap < state[_WORD_COST] else state[_WORD_COST]
    # A frame of sound undoes four of silence, so a stray one in noise only delays the end.
    quiet = state[_QUIET] + (1 if not sound else -4)
    state[_QUIET] = quiet if quiet > 0 else 0
