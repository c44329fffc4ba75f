"""What a microphone's hardware delivers, to 16-bit samples. Only the drivers import these."""

from keta.kernels.viper import WIDEN, const, micropython, ptr16, ptr32

KERNELS = ("decimate", "narrow_words")
# Indices into a block's control array. Each kernel takes a count of at least 1.
_BLOCK_AT = const(0)
_BLOCK_SIZE = const(1)
# For decimate: half of a wide code's excess steps, and the oldest place in the line. Then comes the line of the latest
# 24 readings, in 16 bits and twice over, so that they can be read without wrapping.
_HALF_EXCESS = const(2)
_OLDEST = const(3)
_LINE_HALF = const(8)
# For narrow_words: words from one sample to the next, the shift, and the offset.
_WORD_STRIDE = const(2)
_WORD_SHIFT = const(3)
_WORD_OFFSET = const(4)


@micropython.viper
def decimate(samples: ptr16, readings: ptr16, control: ptr32) -> int:
    """12-bit readings at 24 kHz to signed samples at 16 kHz. Returns the count.

    The RP2040's codes 511, 1535, 2559 and 3583 are too wide: each stands for its middle, and moves those above it up.
    The filter is flat to 7 kHz, where the front end stops, and 38 dB down from 9 kHz, which would fold below that.
    Each of its two phases sums to 256, so an offset makes no tone, and a sum is under 2^21.
    """
    line = ptr16(control)
    first = control[_BLOCK_AT]
    at = _LINE_HALF + control[_OLDEST]
    source = 3 * first + 1 >> 1
    for number in range(first, first + control[_BLOCK_SIZE]):
        while source < 3 * number + 4 >> 1:
            value = readings[source]
            source += 1
            value += ((value + 512 >> 10) + (value + 513 >> 10)) * control[_HALF_EXCESS]
            line[at] = value
            line[at + 24] = value
            at = at + 1 if at < _LINE_HALF + 23 else _LINE_HALF
        if number & 1:
            value = 139 * (line[at + 11] + line[at + 12])
            value -= 26 * (line[at + 9] + line[at + 14])
            value += 18 * (line[at + 8] + line[at + 15])
            value -= 9 * (line[at + 6] + line[at + 17])
            value += 8 * (line[at + 5] + line[at + 18])
            value -= 4 * (line[at + 3] + line[at + 20])
            value += 4 * (line[at + 2] + line[at + 21])
            value -= 2 * (line[at] + line[at + 23])
        else:
            value = 168 * line[at + 11]
            value += 69 * (line[at + 10] + line[at + 12])
            value -= 34 * (line[at + 9] + line[at + 13])
            value += 16 * (line[at + 7] + line[at + 15])
            value -= 11 * (line[at + 6] + line[at + 16])
            value += 7 * (line[at + 4] + line[at + 18])
            value -= 5 * (line[at + 3] + line[at + 19])
            value += 4 * (line[at + 1] + line[at + 21])
            value -= 2 * (line[at] + line[at + 22])
        value >>= 4
        samples[number - first] = (0 if value < 0 else 0xFFFF if value > 0xFFFF else value) ^ 0x8000
    control[_OLDEST] = at - _LINE_HALF
    return control[_BLOCK_SIZE]


@micropython.viper
def narrow_words(samples: ptr16, words: ptr32, control: ptr32) -> int:
    """I2S words, rid of their DC offset, shifted and saturated. Returns the OR of their sizes before saturation.

    A value has 22 bits. The offset is 256 times their running mean, so it has 30; its corner is at 10 Hz.
    """
    widen = int(WIDEN)
    at = control[_BLOCK_AT]
    offset = control[_WORD_OFFSET] << widen >> widen
    sizes = 0
    for index in range(control[_BLOCK_SIZE]):
        value = (words[at] << widen >> widen >> 10) - (offset >> 8)
        at += control[_WORD_STRIDE]
        offset += value
        value >>= control[_WORD_SHIFT]
        sign = value >> 31
        sizes |= value ^ sign
        samples[index] = (sign ^ 0x7FFF if (value ^ sign) >> 15 else value) & 0xFFFF
    control[_WORD_OFFSET] = offset
    return sizes
