"""Filterbank sums to features and activity, and the transform's output to its radius."""

from keta.kernels.viper import const, micropython, ptr8, ptr32

KERNELS = ("features", "to_radius")
# Indices into the front end's control array.
_CHANNELS = const(0)
_LOGARITHMIC = const(1)
_DEPTH = const(2)
_DECAY = const(3)
_GAIN = const(4)
_PEAK = const(5)
_LAST_MEAN = const(6)
_ROOM_LEVELS = const(7)
# Indices into the control array of to_radius.
_OUTPUT_AT = const(0)
_OUTPUT_SIZE = const(1)
_OUTPUT_RADIUS = const(2)


@micropython.viper
def features(control: ptr32, sums: ptr32, vectors: ptr8, offset: int) -> object:
    channels = control[_CHANNELS]
    levels = _ROOM_LEVELS + channels
    loudest = 0
    whole = 0
    octave = 0  # neighbours are alike, so each search for the top bit starts from the last
    for channel in range(channels):
        value = sums[channel + 1]
        whole += value
        value |= 1
        while value >> octave > 1:
            octave += 1
        while value >> octave == 0:
            octave -= 1
        level = value >> (octave - 4) if octave > 4 else value << (4 - octave)
        level += (octave + 21 - control[_GAIN]) << 4
        control[levels + channel] = level
        if level > loudest:
            loudest = level
    peak = control[_PEAK] - control[_DECAY]
    if peak < loudest << 4:
        peak = loudest << 4
    control[_PEAK] = peak
    peak >>= 4
    floor = peak - control[_DEPTH]

    first = control[_LAST_MEAN] >> 16
    mean = 0
    activity = 0
    for channel in range(channels):
        level = control[levels + channel]
        if level < floor:
            level = floor
            control[levels + channel] = level
        mean += level
        room = level << 6 if first else control[_ROOM_LEVELS + channel]
        if room < floor << 6:
            room = floor << 6
        value = level - (room >> 6) - 24
        if value > 0:
            activity += value
        value = (level << 6) - room
        control[_ROOM_LEVELS + channel] = room + (value >> 3 if value < 0 else value >> 6)
    mean //= channels
    change = 0 if first else mean - control[_LAST_MEAN]
    control[_LAST_MEAN] = mean

    size = channels + 2 * control[_LOGARITHMIC]
    for channel in range(size):
        if not control[_LOGARITHMIC]:
            value = sums[channel + 1] // ((whole >> 8) + 1)
        elif channel < channels:
            value = 64 + ((control[levels + channel] - mean) >> 1)
        elif channel == channels:
            value = 127 - ((peak - mean) >> 1)
        else:
            value = 64 + (change >> 1)
        vectors[offset + channel] = 0 if value < 0 else 127 if value > 127 else value
    vectors[offset + size] = 255 if activity > 510 else activity >> 1


@micropython.viper
def to_radius(control: ptr32, memory: ptr8, vectors: ptr8, offset: int) -> object:
    """Control: the offset in memory, the size and the radius."""
    source = control[_OUTPUT_AT]
    square = 0
    for index in range(control[_OUTPUT_SIZE]):
        value = memory[source + index] - 64
        square += value * value  # at most 2^18 in all
    root = 0
    bit = 512
    while bit:
        if (root + bit) * (root + bit) <= square:
            root += bit
        bit >>= 1
    gain = (control[_OUTPUT_RADIUS] << 8) // (root + 1)
    for index in range(control[_OUTPUT_SIZE]):
        value = 64 + (((memory[source + index] - 64) * gain + 128) >> 8)
        vectors[offset + index] = 0 if value < 0 else 127 if value > 127 else value
