"""Samples to filterbank sums. The reference's spectrum module argues the ranges."""

from keta.kernels.viper import WIDEN, micropython, ptr8, ptr16, ptr32

KERNELS = ("copy", "window", "fft", "magnitudes", "filterbank", "loudness")


@micropython.viper
def copy(control: ptr32, target: ptr8, source: ptr8) -> object:
    """Control: offset in the target, offset in the source, bytes. Copies upwards."""
    to = control[0]
    at = control[1]
    end = at + control[2]
    while at < end:
        target[to] = source[at]
        to += 1
        at += 1


@micropython.viper
def window(span: ptr16, shape: ptr16, points: ptr32, pre_emphasis: int) -> int:
    """Emphasise, remove the mean, scale, window and store in bit-reversed order. Returns the scaling's shift."""
    total = 0
    low = 1 << 23
    high = 0 - low
    before = span[0] ^ 0x8000
    for index in range(1, 513):
        sample = span[index] ^ 0x8000
        value = ((sample - 0x8000) << 5) - pre_emphasis * (before - 0x8000)
        before = sample
        total += value
        if value < low:
            low = value
        if value > high:
            high = value
    mean = total >> 9
    reach = (high - mean) | (mean - low) | 1
    gain = 0
    while reach << gain < 1 << 22:
        gain += 1

    mean += (32 - pre_emphasis) << 15
    before = span[0] ^ 0x8000
    for index in range(512):
        sample = span[index + 1] ^ 0x8000
        value = (((sample << 5) - pre_emphasis * before - mean) << gain) >> 8
        before = sample
        points[(shape[512 + (index >> 1)] >> 2) + (index & 1)] = value * shape[index] >> 18
    return gain


@micropython.viper
def fft(points: ptr32, turns: ptr32) -> object:
    """256 complex points in place, by decimation in time."""
    angles = turns  # a third pointer keeps the indices out of registers
    widen = int(WIDEN)
    gap = 2
    stride = 512
    while gap < 512:
        for first in range(gap >> 1):
            cos = angles[first * stride] << widen >> widen
            sin = angles[first * stride + 1]
            upper = first << 1
            while upper < 512:
                lower = upper + gap
                re = points[lower] << widen >> widen
                im = points[lower + 1] << widen >> widen
                turned = (re * cos + im * sin) >> 11
                kept = points[upper]
                points[upper] = kept + turned
                points[lower] = kept - turned
                turned = (im * cos - re * sin) >> 11
                kept = points[upper + 1]
                points[upper + 1] = kept + turned
                points[lower + 1] = kept - turned
                upper = lower + gap
        gap <<= 1
        stride >>= 1


@micropython.viper
def magnitudes(points: ptr32, turns: ptr32, bins: ptr32) -> object:
    """Part the even samples' spectrum from the odd ones', join them, and take each bin's size."""
    widen = int(WIDEN)
    for index in range(1, 129):
        at = index << 1
        low_re = points[at] << widen >> widen
        low_im = points[at + 1] << widen >> widen
        high_re = points[512 - at] << widen >> widen
        high_im = points[513 - at] << widen >> widen
        re = (low_im + high_im) >> 1
        im = (high_re - low_re) >> 1
        odd_re = (re * turns[at] + im * turns[at + 1]) >> 11
        odd_im = (im * turns[at] - re * turns[at + 1]) >> 11
        target = index
        for _ in range(2):
            re = ((low_re + high_re) >> 1) + odd_re
            im = ((low_im - high_im) >> 1) + odd_im
            if re < 0:
                re = 0 - re
            if im < 0:
                im = 0 - im
            if re < im:
                re, im = im, re
            im = (im >> 1) - (re >> 3)
            bins[target] = re + im if im > 0 else re
            target = 256 - index
            odd_re = 0 - odd_re
            odd_im = 0 - odd_im


@micropython.viper
def filterbank(bands: ptr16, bins: ptr32, sums: ptr32) -> object:
    """Each band is the falling side of one filter and the rising side of the next."""
    index = bands[1]
    at = 2
    rising = 0
    for band in range(bands[0]):
        end = index + bands[at]
        at += 1
        total = rising
        rising = 0
        while index < end:
            total += bins[index] << 6
            rising += bins[index] * bands[at]
            index += 1
            at += 1
        sums[band] = total - rising


@micropython.viper
def loudness(span: ptr16) -> int:
    """The level of the newest samples in steps of about 1 dB, plus 128 if they clip."""
    total = 0
    clipped = 0
    for index in range(196, 513, 4):
        sample = span[index] ^ 0x8000
        change = sample - (span[index - 12] ^ 0x8000)
        total += change if change > 0 else 0 - change
        if sample <= 768 or sample >= 64768:
            clipped = 128
    total |= 1
    top = 0
    while total >> top > 1:
        top += 1
    level = 6 * top + (6 * total >> top) - 6
    return clipped + (level if level < 127 else 127)
