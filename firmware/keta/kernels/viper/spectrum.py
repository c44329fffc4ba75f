"""Samples to filterbank sums. The reference's spectrum module argues the ranges.

Every pointer argument is the span's buffer, which `tables` lays out.
"""

from keta.kernels.viper import WIDEN, const, micropython, ptr8, ptr16, ptr32, uint

# Byte offsets into that buffer.
_FILTER_SUMS_AT = const(4)
_POINTS_AT = const(1032)
_TURNS_AT = const(3080)
_SHAPE_AT = const(4104)
_CONTROL_AT = const(4620)
# Indices into the front end's control array.
_CHANNELS = const(0)
_GAIN = const(4)
_PRE_EMPHASIS = const(7)
_ROOM_LEVELS = const(8)


@micropython.viper
def emphasise(sample: ptr16, point: ptr32) -> int:
    """Fill the points, and find the gain. Returns their mean. All are 2^22 too high, and so none is negative."""
    control = ptr32(uint(point) + _CONTROL_AT)
    pre_emphasis = control[_PRE_EMPHASIS]
    raised = (1 << 22) - ((32 - pre_emphasis) << 15)
    sign = 0x8000
    end = uint(point) + _TURNS_AT
    point = ptr32(uint(point) + _POINTS_AT)
    total = 0
    low = 1 << 23
    high = 0
    share = raised - (sample[1] ^ sign) * pre_emphasis
    while uint(point) != end:
        value = ((sample[2] ^ sign) << 5) + share
        share = (sample[2] ^ sign) * (0 - pre_emphasis) + raised
        point[0] = value
        total += value - (1 << 22)
        if value < low:
            low = value
        if value > high:
            high = value
        sample = ptr16(uint(sample) + 2)
        point = ptr32(uint(point) + 4)
    mean = (total >> 9) + (1 << 22)
    reach = (high - mean) | (mean - low) | 1
    gain = 0
    while reach << gain < 1 << 22:
        gain += 1
    control[_GAIN] = gain
    return mean


@micropython.viper
def window(upper: ptr32, lower: ptr32, mean: int) -> object:
    """Remove the mean, scale and window; and do the FFT's first stage, which turns nothing."""
    gain = ptr32(uint(upper) + _CONTROL_AT)[_GAIN]
    rising = ptr16(uint(upper) + _SHAPE_AT)
    falling = ptr16(uint(rising) + 512)
    upper = ptr32(uint(upper) + _POINTS_AT)
    lower = ptr32(uint(upper) + 1024)
    end = uint(lower)
    while uint(upper) != end:
        early = ((upper[0] - mean) << gain >> 8) * rising[0] >> 18
        late = ((lower[0] - mean) << gain >> 8) * falling[0] >> 18
        upper[0] = early + late
        lower[0] = early - late
        upper = ptr32(uint(upper) + 4)
        lower = ptr32(uint(lower) + 4)
        rising = ptr16(uint(rising) + 2)
        falling = ptr16(uint(falling) - 2)


@micropython.viper
def fft(upper: ptr32, lower: ptr32) -> object:
    """The other seven stages, by decimation in time. A block has one turn, and bins end with their bits reversed."""
    points = uint(upper) + _POINTS_AT
    turns = uint(upper) + _TURNS_AT
    widen = int(WIDEN)
    narrow = widen + 11
    gap = 512  # bytes
    while gap >= 8:
        lower = ptr32(points)
        turn = ptr16(turns)
        while uint(lower) != turns:
            cos = (turn[0] ^ 0x8000) - 0x8000
            sin = turn[1]
            turn = ptr16(uint(turn) + 4)
            upper = lower
            end = uint(lower) + gap
            lower = ptr32(end)
            while uint(upper) != end:
                re = (lower[0] * cos + lower[1] * sin) << widen >> narrow
                im = (lower[1] * cos - lower[0] * sin) << widen >> narrow
                lower[0] = upper[0] - re
                lower[1] = upper[1] - im
                upper[0] = upper[0] + re
                upper[1] = upper[1] + im
                upper = ptr32(uint(upper) + 8)
                lower = ptr32(uint(lower) + 8)
        gap >>= 1


@micropython.viper
def untangle(low: ptr32, high: ptr32) -> object:
    """Part the even samples' spectrum from the odd ones', and join them.

    Bins k and 256 - k mirror each other within an octave of places. Bin 128, at place 1, already has its size.
    """
    points = uint(low) + _POINTS_AT
    turn = ptr16(uint(low) + (_TURNS_AT + 8))
    widen = int(WIDEN)
    halve = widen + 1
    low = ptr32(points + 16)
    size = 32  # bytes up to the octave's end
    while size <= 2048:
        end = points + size
        high = ptr32(end - 8)
        while uint(low) != end:
            even_re = (low[0] + high[0]) << widen >> halve
            even_im = (low[1] - high[1]) << widen >> halve
            re = (low[1] + high[1]) << widen >> halve
            im = (high[0] - low[0]) << widen >> halve
            odd_re = (re * turn[0] + im * turn[1]) >> 11
            odd_im = (im * turn[0] - re * turn[1]) >> 11
            low[0] = even_re + odd_re
            low[1] = even_im + odd_im
            high[0] = even_re - odd_re
            high[1] = even_im - odd_im
            low = ptr32(uint(low) + 16)
            high = ptr32(uint(high) - 16)
            turn = ptr16(uint(turn) + 8)
        size <<= 1


@micropython.viper
def filterbank(filters: ptr8, point: ptr32) -> object:
    """Each band is the falling side of one filter and the rising side of the next."""
    points = uint(point) + _POINTS_AT
    sums = ptr32(uint(point) + _FILTER_SUMS_AT)
    widen = int(WIDEN)
    control = ptr32(uint(point) + _CONTROL_AT)
    filters = ptr8(uint(control) + (_ROOM_LEVELS + control[_CHANNELS] << 2))
    rising = 0
    for band in range(control[_CHANNELS] + 1):
        end = uint(filters) + (1 + (filters[0] << 1))
        filters = ptr8(uint(filters) + 1)
        risen = rising
        total = 0
        rising = 0
        while uint(filters) != end:
            point = ptr32(points + (filters[0] << 3))
            re = point[0] << widen >> widen
            im = point[1] << widen >> widen
            re = (re >> 31 ^ re) - (re >> 31)
            im = (im >> 31 ^ im) - (im >> 31)
            if re < im:
                re, im = im, re
            im = (im >> 1) - (re >> 3)
            re = ((im >> 31 ^ -1) & im) + re
            total += re
            rising = filters[1] * re + rising
            filters = ptr8(uint(filters) + 2)
        sums[band] = (total << 6) + risen - rising


@micropython.viper
def loudness(sample: ptr16) -> int:
    """The level of the newest samples in steps of about 1 dB, plus 128 if they clip."""
    end = uint(sample) + 1010
    sample = ptr16(uint(sample) + 370)  # sample 184
    total = 0
    clipped = 0
    while uint(sample) != end:
        now = sample[12] ^ 0x8000
        change = now - (sample[0] ^ 0x8000)
        total += change if change > 0 else 0 - change
        if now <= 768 or now >= 64768:
            clipped = 128
        sample = ptr16(uint(sample) + 8)
    total = 6 * (total | 1)
    level = -6
    while total >= 12:
        total >>= 1
        level += 6
    return clipped + (level + total if level + total < 127 else 127)
