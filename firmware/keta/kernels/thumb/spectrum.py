"""Samples to filterbank sums."""

import micropython
from micropython import const

KERNELS = ("copy", "window", "fft", "magnitudes", "filterbank", "loudness")
_LDM = const(0xC800)
_STM = const(0xC000)
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_LDRH = const(0x5A00)
_STRH = const(0x5200)
_LDRB = const(0x5C00)
_STRB = const(0x5400)
_LDRSH = const(0x5E00)
_CMP_HIGH = const(0x4500)
_ADD_HIGH = const(0x4400)
_ADD_TO_HIGH = const(0x4480)


@micropython.asm_thumb
def copy(r0, r1, r2):
    # r1 and r2 point past the target and the source, and r3 counts up to 0
    data(2, _LDM | 0 << 8 | 0b111000)  # ldmia r0!, {r3, r4, r5}
    add(r1, r1, r3)
    add(r2, r2, r4)
    add(r1, r1, r5)
    add(r2, r2, r5)
    neg(r3, r5)
    beq(done)
    orr(r5, r1)
    orr(r5, r2)
    lsr(r5, r5, 1)
    bcs(by_byte)  # ARMv6-M faults on an unaligned load
    label(by_half)
    data(2, _LDRH | 3 << 6 | 2 << 3 | 4)  # ldrh r4, [r2, r3]
    data(2, _STRH | 3 << 6 | 1 << 3 | 4)  # strh r4, [r1, r3]
    add(r3, 2)
    bne(by_half)
    b(done)
    label(by_byte)
    data(2, _LDRB | 3 << 6 | 2 << 3 | 4)  # ldrb r4, [r2, r3]
    data(2, _STRB | 3 << 6 | 1 << 3 | 4)  # strb r4, [r1, r3]
    add(r3, 1)
    bne(by_byte)
    label(done)


@micropython.asm_thumb
def window(r0, r1, r2, r3) -> int:
    # r0 span, r3 pre-emphasis, r4 byte index, falling, r6 value, r12 points
    # First pass: r1 lowest, r2 highest, r7 total, lr shape
    mov(lr, r1)
    mov(r12, r2)
    mov(r1, 1)
    lsl(r4, r1, 10)
    lsl(r1, r1, 23)
    neg(r2, r1)
    mov(r7, 0)
    label(measure)
    data(2, _LDRSH | 4 << 6 | 0 << 3 | 6)  # ldrsh r6, [r0, r4]
    lsl(r6, r6, 5)
    sub(r4, 2)
    data(2, _LDRSH | 4 << 6 | 0 << 3 | 5)  # ldrsh r5, [r0, r4]
    mul(r5, r3)
    sub(r6, r6, r5)
    add(r7, r7, r6)
    cmp(r6, r1)
    bge(not_lowest)
    mov(r1, r6)
    label(not_lowest)
    cmp(r6, r2)
    ble(not_highest)
    mov(r2, r6)
    label(not_highest)
    cmp(r4, 0)
    bne(measure)
    asr(r7, r7, 9)
    sub(r2, r2, r7)
    sub(r1, r7, r1)
    orr(r1, r2)
    mov(r4, 1)
    orr(r1, r4)
    lsl(r4, r4, 10)
    mov(r2, 23)
    label(find_gain)
    sub(r2, 1)
    lsr(r1, r1, 1)
    bne(find_gain)
    # Second pass, an odd sample and then an even one: r1 shape, r2 gain, r7 mean, lr the odd one
    mov(r1, lr)
    label(pair)
    data(2, _LDRSH | 4 << 6 | 0 << 3 | 6)  # ldrsh r6, [r0, r4]
    lsl(r6, r6, 5)
    sub(r4, 2)
    data(2, _LDRSH | 4 << 6 | 0 << 3 | 5)  # ldrsh r5, [r0, r4]
    mul(r5, r3)
    sub(r6, r6, r5)
    sub(r6, r6, r7)
    lsl(r6, r2)
    asr(r6, r6, 8)
    data(2, _LDRH | 4 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r4]
    mul(r6, r5)
    asr(r6, r6, 18)
    lsr(r5, r4, 2)
    bcc(even)
    mov(lr, r6)
    b(pair)
    label(even)
    mov(r5, 1)
    lsl(r5, r5, 11)
    add(r5, r5, r4)
    lsr(r5, r5, 1)
    data(2, _LDRH | 5 << 6 | 1 << 3 | 5)  # ldrh r5, [r1, r5]
    data(2, _ADD_HIGH | 12 << 3 | 5)  # add r5, r12
    str(r6, [r5, 0])
    mov(r6, lr)
    str(r6, [r5, 4])
    cmp(r4, 0)
    bne(pair)
    mov(r0, r2)


@micropython.asm_thumb
def fft(r0, r1):
    # r0 upper point, r1 lower point, r2 cosine, r3 sine, r12 end of the points, lr twice the gap in bytes
    # Locals: 0 points, 1 turns, 2 stride, 3 first, 4 turn
    data(2, _ENTER | 5)  # sub sp, 20
    data(2, _SAVE | 0 << 8 | 0)  # points = r0
    data(2, _SAVE | 1 << 8 | 1)  # turns = r1
    mov(r2, 1)
    lsl(r2, r2, 11)
    data(2, _SAVE | 2 << 8 | 2)  # stride = r2
    add(r2, r2, r0)
    mov(r12, r2)
    mov(r2, 16)
    mov(lr, r2)
    label(stage)
    data(2, _LOAD | 0 << 8 | 0)  # r0 = points
    data(2, _LOAD | 4 << 8 | 1)  # r4 = turns
    label(group)
    data(2, _SAVE | 0 << 8 | 3)  # first = r0
    ldr(r2, [r4, 0])
    ldr(r3, [r4, 4])
    data(2, _LOAD | 5 << 8 | 2)  # r5 = stride
    add(r4, r4, r5)
    data(2, _SAVE | 4 << 8 | 4)  # turn = r4
    mov(r1, lr)
    lsr(r1, r1, 1)
    add(r1, r1, r0)
    cmp(r3, 0)
    bne(butterfly)
    label(unturned)
    ldr(r2, [r0, 0])
    ldr(r3, [r0, 4])
    ldr(r4, [r1, 0])
    ldr(r5, [r1, 4])
    add(r6, r2, r4)
    add(r7, r3, r5)
    sub(r2, r2, r4)
    sub(r3, r3, r5)
    str(r6, [r0, 0])
    str(r7, [r0, 4])
    str(r2, [r1, 0])
    str(r3, [r1, 4])
    data(2, _ADD_HIGH | 14 << 3 | 0)  # add r0, lr
    data(2, _ADD_HIGH | 14 << 3 | 1)  # add r1, lr
    data(2, _CMP_HIGH | 12 << 3 | 0)  # cmp r0, r12
    bcc(unturned)
    b(next_group)
    label(butterfly)
    ldr(r4, [r1, 0])
    ldr(r5, [r1, 4])
    mov(r6, r4)
    mul(r6, r2)
    mov(r7, r5)
    mul(r7, r3)
    add(r6, r6, r7)
    asr(r6, r6, 11)
    mul(r5, r2)
    mul(r4, r3)
    sub(r5, r5, r4)
    asr(r5, r5, 11)
    ldr(r4, [r0, 0])
    add(r7, r4, r6)
    str(r7, [r0, 0])
    sub(r4, r4, r6)
    str(r4, [r1, 0])
    ldr(r4, [r0, 4])
    add(r7, r4, r5)
    str(r7, [r0, 4])
    sub(r4, r4, r5)
    str(r4, [r1, 4])
    data(2, _ADD_HIGH | 14 << 3 | 0)  # add r0, lr
    data(2, _ADD_HIGH | 14 << 3 | 1)  # add r1, lr
    data(2, _CMP_HIGH | 12 << 3 | 0)  # cmp r0, r12
    bcc(butterfly)
    label(next_group)
    data(2, _LOAD | 0 << 8 | 3)  # r0 = first
    add(r0, 8)
    data(2, _LOAD | 4 << 8 | 4)  # r4 = turn
    data(2, _LOAD | 5 << 8 | 1)  # r5 = turns
    sub(r5, r4, r5)
    lsr(r5, r5, 11)
    beq(group)  # until half a turn
    data(2, _ADD_TO_HIGH | 14 << 3 | 14 - 8)  # add lr, lr
    data(2, _LOAD | 5 << 8 | 2)  # r5 = stride
    lsr(r5, r5, 1)
    data(2, _SAVE | 5 << 8 | 2)  # stride = r5
    cmp(r5, 8)
    bne(stage)
    data(2, _LEAVE | 5)  # add sp, 20


@micropython.asm_thumb
def magnitudes(r0, r1, r2):
    # r0 low point, r12 high point, r1 turn, r2 low bin, r7 and r6 the odd part, turned
    # Locals: 0 even_re, 1 even_im, 2 high_bin
    data(2, _ENTER | 3)  # sub sp, 12
    mov(r3, 1)
    lsl(r3, r3, 10)
    add(r4, r2, r3)
    data(2, _SAVE | 4 << 8 | 2)  # high_bin = r4
    lsl(r3, r3, 1)
    add(r3, r3, r0)
    mov(r12, r3)
    label(bin)
    add(r0, 8)
    add(r1, 8)
    add(r2, 4)
    mov(r7, r12)
    sub(r7, 8)
    mov(r12, r7)
    ldr(r3, [r0, 0])
    ldr(r4, [r0, 4])
    ldr(r5, [r7, 0])
    ldr(r6, [r7, 4])
    add(r7, r3, r5)
    asr(r7, r7, 1)
    data(2, _SAVE | 7 << 8 | 0)  # even_re = r7
    sub(r7, r4, r6)
    asr(r7, r7, 1)
    data(2, _SAVE | 7 << 8 | 1)  # even_im = r7
    sub(r5, r5, r3)
    asr(r5, r5, 1)
    add(r4, r4, r6)
    asr(r4, r4, 1)
    ldr(r3, [r1, 0])
    ldr(r6, [r1, 4])
    mov(r7, r4)
    mul(r7, r3)
    mul(r3, r5)
    mul(r5, r6)
    add(r7, r7, r5)
    asr(r7, r7, 11)
    mul(r4, r6)
    sub(r6, r3, r4)
    asr(r6, r6, 11)
    bl(size)
    str(r3, [r2, 0])
    neg(r7, r7)
    neg(r6, r6)
    bl(size)
    data(2, _LOAD | 4 << 8 | 2)  # r4 = high_bin
    sub(r4, 4)
    data(2, _SAVE | 4 << 8 | 2)  # high_bin = r4
    str(r3, [r4, 0])
    data(2, _CMP_HIGH | 12 << 3 | 0)  # cmp r0, r12
    bne(bin)
    b(done)
    label(size)  # r3 = the size of the even part plus the odd
    data(2, _LOAD | 3 << 8 | 0)  # r3 = even_re
    add(r3, r3, r7)
    bpl(re_positive)
    neg(r3, r3)
    label(re_positive)
    data(2, _LOAD | 4 << 8 | 1)  # r4 = even_im
    add(r4, r4, r6)
    bpl(im_positive)
    neg(r4, r4)
    label(im_positive)
    cmp(r3, r4)
    bge(ordered)
    mov(r5, r3)
    mov(r3, r4)
    mov(r4, r5)
    label(ordered)
    lsr(r4, r4, 1)
    lsr(r5, r3, 3)
    sub(r4, r4, r5)
    ble(sized)
    add(r3, r3, r4)
    label(sized)
    bx(lr)
    label(done)
    data(2, _LEAVE | 3)  # add sp, 12


@micropython.asm_thumb
def filterbank(r0, r1, r2):
    # r0 bands, r1 bin, r2 sum, r3 total, r4 rising side, r5 bins left, r12 end of the sums
    ldrh(r3, [r0, 0])
    lsl(r3, r3, 2)
    add(r3, r3, r2)
    mov(r12, r3)
    ldrh(r3, [r0, 2])
    lsl(r3, r3, 2)
    add(r1, r1, r3)
    add(r0, 4)
    mov(r4, 0)
    label(band)
    ldrh(r5, [r0, 0])
    add(r0, 2)
    mov(r3, r4)
    mov(r4, 0)
    cmp(r5, 0)
    beq(summed)
    label(bin)
    data(2, _LDM | 1 << 8 | 0b1000000)  # ldmia r1!, {r6}
    lsl(r7, r6, 6)
    add(r3, r3, r7)
    ldrh(r7, [r0, 0])
    add(r0, 2)
    mul(r7, r6)
    add(r4, r4, r7)
    sub(r5, 1)
    bne(bin)
    label(summed)
    sub(r3, r3, r4)
    data(2, _STM | 2 << 8 | 0b1000)  # stmia r2!, {r3}
    data(2, _CMP_HIGH | 12 << 3 | 2)  # cmp r2, r12
    bne(band)


@micropython.asm_thumb
def loudness(r0) -> int:
    # r0 sample 192, r1 sample 180, r2 byte index, falling, r3 total, r6 clipped, r7 32,000
    add(r0, 180)
    add(r0, 180)
    mov(r1, r0)
    add(r0, 24)
    mov(r2, 160)
    lsl(r2, r2, 2)
    mov(r3, 0)
    mov(r6, 0)
    mov(r7, 125)
    lsl(r7, r7, 8)
    label(term)
    data(2, _LDRSH | 2 << 6 | 0 << 3 | 4)  # ldrsh r4, [r0, r2]
    data(2, _LDRSH | 2 << 6 | 1 << 3 | 5)  # ldrsh r5, [r1, r2]
    sub(r5, r5, r4)
    bpl(positive)
    neg(r5, r5)
    label(positive)
    add(r3, r3, r5)
    cmn(r4, r7)
    ble(clips)
    cmp(r4, r7)
    blt(next)
    label(clips)
    mov(r6, 128)
    label(next)
    sub(r2, 8)
    bne(term)
    mov(r4, 1)
    orr(r3, r4)
    mov(r0, 6)
    mul(r3, r0)
    neg(r0, r0)
    label(octave)
    cmp(r3, 12)
    bcc(found)
    lsr(r3, r3, 1)
    add(r0, 6)
    b(octave)
    label(found)
    add(r0, r0, r3)
    cmp(r0, 127)
    ble(held)
    mov(r0, 127)
    label(held)
    add(r0, r0, r6)
