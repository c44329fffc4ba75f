"""Filterbank sums to features and activity."""

from keta.kernels.viper import const, micropython, ptr8, ptr32, uint

# Byte offsets into the span's buffer. The levels take the points' place.
_FILTER_SUMS_AT = const(4)
_POINTS_AT = const(1032)
_CONTROL_AT = const(4620)
# Indices into the front end's control array.
_CHANNELS = const(0)
_LOGARITHMIC = const(1)
_DEPTH = const(2)
_DECAY = const(3)
_GAIN = const(4)
_PEAK = const(5)
_LAST_MEAN = const(6)
_ROOM_LEVELS = const(8)


@micropython.viper
def features(control: ptr32, levels: ptr32, vectors: ptr8, offset: int, loudness: int) -> object:
    sums = ptr32(uint(control) + _FILTER_SUMS_AT)
    levels = ptr32(uint(levels) + _POINTS_AT)
    control = ptr32(uint(control) + _CONTROL_AT)
    channels = control[_CHANNELS]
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
        levels[channel] = level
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
        level = levels[channel]
        if level < floor:
            level = floor
            levels[channel] = level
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
            value = 64 + ((levels[channel] - mean) >> 1)
        elif channel == channels:
            value = 127 - ((peak - mean) >> 1)
        else:
            value = 64 + (change >> 1)
        vectors[offset + channel] = 0 if value < 0 else 127 if value > 127 else value
    vectors[offset + size] = 255 if activity > 510 else activity >> 1
    vectors[offset + size + 1] = loudness
