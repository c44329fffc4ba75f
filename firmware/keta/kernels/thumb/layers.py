"""The transform. Each part of it is named after its viper twin."""

import micropython
from micropython import const

KERNELS = ("transform",)
_LDM = const(0xC800)
_STM = const(0xC000)
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_LDR = const(0x5800)
_STR = const(0x5000)
_LDRB = const(0x5C00)
_STRB = const(0x5400)
_CMP_HIGH = const(0x4500)
_ADD_HIGH = const(0x4400)
_ADD_TO_HIGH = const(0x4480)
_REV = const(0xBA00)
# Indices into the plan, and into each of its stages.
_PLAN_SOURCE = const(0)
_PLAN_OWN = const(1)
_PLAN_TARGET = const(2)
_PLAN_EARLY = const(3)
_PLAN_FRESH = const(4)
_PLAN_VECTORS = const(5)
_PLAN_END = const(6)
_PLAN_RADIUS = const(7)
_PLAN_ZEROS = const(8)
_PLAN_MIXED = const(9)
_PLAN_TERMS = const(10)
_PLAN_LAST = const(12)
_PLAN_STAGES = const(13)
_STAGE_REACH = const(0)
_STAGE_BIASES = const(1)
_STAGE_OUTPUTS = const(2)
_STAGE_INPUTS = const(3)
_STAGE_SHIFT = const(4)
_STAGE_TAP_BIASES = const(5)
_STAGE_TAPS = const(6)
_STAGE_TAP_SHIFT = const(7)
_STAGE_TAP_STRIDE = const(8)
_STAGE_LAG = const(9)
_STAGE_RING = const(10)
_STAGE_RING_END = const(11)
_STAGE_NEWEST = const(12)
_STAGE_SIZE = const(13)


@micropython.asm_thumb
def transform(r0, r1, r2) -> int:
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r0, r1, r2, r4, r5, r6, r7})
    # Locals: 0 bias, 1 output, 2 output_end, 3 shift, 4 residual, 5 input, 6 stage, 7 terms, 8 heard, 9 plan,
    # 10 weights, 11 vectors
    data(2, _ENTER | 9)  # sub sp, 36
    ldrh(r4, [r0, 2 * _PLAN_TERMS])
    add(r4, r4, r0)
    data(2, _SAVE | 4 << 8 | 7)  # terms = r4
    ldrh(r4, [r0, 2 * _PLAN_FRESH])
    cmp(r4, 0)
    beq(hear)
    ldrh(r5, [r0, 2 * _PLAN_ZEROS])
    mov(r3, 0)
    strh(r3, [r0, 2 * _PLAN_FRESH])
    label(clear)
    sub(r4, 4)
    data(2, _STR | 4 << 6 | 0 << 3 | 3)  # str r3, [r0, r4]
    cmp(r4, r5)
    bne(clear)
    # r0 plan, r2 stage
    label(hear)
    data(2, _LOAD | 3 << 8 | 11)  # r3 = vectors
    ldrh(r4, [r0, 2 * _PLAN_SOURCE])
    add(r3, r3, r4)
    data(2, _SAVE | 3 << 8 | 5)  # input = r3
    data(2, _SAVE | 3 << 8 | 8)  # heard = r3
    bl(next_features)
    strh(r4, [r0, 2 * _PLAN_SOURCE])
    mov(r2, r0)
    add(r2, 2 * _PLAN_STAGES)
    label(stage)
    data(2, _SAVE | 2 << 8 | 6)  # stage = r2
    ldrh(r1, [r0, 2 * _PLAN_ZEROS])
    add(r1, r1, r0)
    data(2, _SAVE | 1 << 8 | 4)  # residual = r1
    ldrh(r3, [r0, 2 * _PLAN_EARLY])
    ldrh(r4, [r2, 2 * _STAGE_REACH])
    cmp(r3, r4)
    ble(reaches)
    sub(r3, 1)
    strh(r3, [r0, 2 * _PLAN_EARLY])
    b(hear)
    label(next_features)  # the offset r4 moves on round the ring; spoils r3
    ldrh(r3, [r0, 2 * (_PLAN_STAGES + _STAGE_INPUTS)])
    add(r4, r4, r3)
    add(r4, 4)
    ldrh(r3, [r0, 2 * _PLAN_VECTORS])
    cmp(r4, r3)
    bne(within)
    mov(r4, 0)
    label(within)
    bx(lr)
    label(reaches)
    ldrh(r3, [r2, 2 * _STAGE_TAPS])
    cmp(r3, 0)
    bne(depthwise)
    b(terms)
    # Depthwise, four channels at a time: r0 to r3 sums, r4 weight, r5 input, r8 taps, r9 back to the first channel,
    # r10 bytes between taps, r11 end of the ring, r12 end of the first channel's weights, lr minus the ring's size
    label(depthwise)
    mov(r8, r3)
    lsl(r4, r3, 1)
    add(r4, r4, r3)
    sub(r4, 1)
    neg(r4, r4)
    mov(r9, r4)
    ldrh(r4, [r2, 2 * _STAGE_TAP_STRIDE])
    mov(r10, r4)
    ldrh(r4, [r2, 2 * _STAGE_TAP_SHIFT])
    data(2, _SAVE | 4 << 8 | 3)  # shift = r4
    ldrh(r4, [r0, 2 * _PLAN_MIXED])
    add(r4, r4, r0)
    data(2, _SAVE | 4 << 8 | 1)  # output = r4
    ldrh(r5, [r2, 2 * _STAGE_INPUTS])
    add(r4, r4, r5)
    data(2, _SAVE | 4 << 8 | 2)  # output_end = r4
    ldrh(r4, [r2, 2 * _STAGE_TAP_BIASES])
    lsl(r4, r4, 2)
    data(2, _LOAD | 6 << 8 | 10)  # r6 = weights
    add(r4, r4, r6)
    data(2, _SAVE | 4 << 8 | 0)  # bias = r4
    lsl(r5, r5, 2)
    add(r4, r4, r5)
    ldrh(r5, [r2, 2 * _STAGE_LAG])
    data(2, _LOAD | 6 << 8 | 5)  # r6 = input
    add(r5, r5, r6)
    sub(r2, 2 * _STAGE_SIZE)
    ldrh(r6, [r2, 2 * _STAGE_RING])
    ldrh(r7, [r2, 2 * _STAGE_RING_END])
    sub(r6, r6, r7)
    mov(lr, r6)
    add(r7, r7, r0)
    mov(r11, r7)
    cmp(r5, r7)
    bcc(lagged)
    add(r5, r5, r6)
    label(lagged)
    data(2, _SAVE | 5 << 8 | 4)  # residual = r5
    label(channels)
    mov(r12, r4)
    data(2, _ADD_TO_HIGH | 8 << 3 | 12 - 8)  # add r12, r8
    data(2, _LOAD | 6 << 8 | 0)  # r6 = bias
    data(2, _LDM | 6 << 8 | 0b1111)  # ldmia r6!, {r0, r1, r2, r3}
    data(2, _SAVE | 6 << 8 | 0)  # bias = r6
    data(2, _LOAD | 5 << 8 | 5)  # r5 = input
    add(r6, r5, 4)
    data(2, _SAVE | 6 << 8 | 5)  # input = r6
    b(tap)
    label(wrap)
    data(2, _ADD_HIGH | 14 << 3 | 5)  # add r5, lr
    data(2, _CMP_HIGH | 12 << 3 | 4)  # cmp r4, r12
    beq(tapped)
    label(tap)
    ldrb(r6, [r4, 0])
    data(2, _ADD_HIGH | 8 << 3 | 4)  # add r4, r8
    sub(r6, 128)
    ldrb(r7, [r5, 0])
    mul(r6, r7)
    add(r0, r0, r6)
    ldrb(r6, [r4, 0])
    data(2, _ADD_HIGH | 8 << 3 | 4)  # add r4, r8
    sub(r6, 128)
    ldrb(r7, [r5, 1])
    mul(r6, r7)
    add(r1, r1, r6)
    ldrb(r6, [r4, 0])
    data(2, _ADD_HIGH | 8 << 3 | 4)  # add r4, r8
    sub(r6, 128)
    ldrb(r7, [r5, 2])
    mul(r6, r7)
    add(r2, r2, r6)
    ldrb(r6, [r4, 0])
    data(2, _ADD_HIGH | 9 << 3 | 4)  # add r4, r9
    sub(r6, 128)
    ldrb(r7, [r5, 3])
    mul(r6, r7)
    add(r3, r3, r6)
    data(2, _ADD_HIGH | 10 << 3 | 5)  # add r5, r10
    data(2, _CMP_HIGH | 11 << 3 | 5)  # cmp r5, r11
    bcs(wrap)
    data(2, _CMP_HIGH | 12 << 3 | 4)  # cmp r4, r12
    bne(tap)
    label(tapped)
    data(2, _LOAD | 5 << 8 | 1)  # r5 = output
    data(2, _LOAD | 6 << 8 | 3)  # r6 = shift
    asr(r0, r6)
    lsr(r7, r0, 7)
    beq(mixed_0)
    asr(r7, r0, 31)
    mov(r0, 127)
    bic(r0, r7)
    label(mixed_0)
    strb(r0, [r5, 0])
    asr(r1, r6)
    lsr(r7, r1, 7)
    beq(mixed_1)
    asr(r7, r1, 31)
    mov(r1, 127)
    bic(r1, r7)
    label(mixed_1)
    strb(r1, [r5, 1])
    asr(r2, r6)
    lsr(r7, r2, 7)
    beq(mixed_2)
    asr(r7, r2, 31)
    mov(r2, 127)
    bic(r2, r7)
    label(mixed_2)
    strb(r2, [r5, 2])
    asr(r3, r6)
    lsr(r7, r3, 7)
    beq(mixed_3)
    asr(r7, r3, 31)
    mov(r3, 127)
    bic(r3, r7)
    label(mixed_3)
    strb(r3, [r5, 3])
    mov(r6, r9)
    sub(r4, r4, r6)
    add(r4, 1)
    add(r5, 4)
    data(2, _SAVE | 5 << 8 | 1)  # output = r5
    data(2, _LOAD | 6 << 8 | 2)  # r6 = output_end
    cmp(r5, r6)
    bne(channels)
    data(2, _LOAD | 2 << 8 | 6)  # r2 = stage
    ldrh(r4, [r2, 2 * _STAGE_INPUTS])
    sub(r5, r5, r4)
    data(2, _SAVE | 5 << 8 | 5)  # input = r5
    # Terms: r0 term, r1 input, r2 a row's size, r3 0x00FF00FF, r5 the step to the next weights, r8 end of the inputs,
    # r12 two rows, lr minus 128 times the inputs' total
    label(terms)
    ldrh(r2, [r2, 2 * _STAGE_INPUTS])
    data(2, _LOAD | 0 << 8 | 7)  # r0 = terms
    data(2, _LOAD | 1 << 8 | 5)  # r1 = input
    add(r4, r1, r2)
    mov(r8, r4)
    mov(r3, 255)
    lsl(r3, r3, 16)
    add(r3, 255)
    lsl(r4, r2, 1)
    mov(r12, r4)
    mov(r4, 0)
    mov(lr, r4)
    label(four_inputs)
    data(2, _LDM | 1 << 8 | 0b10000000)  # ldmia r1!, {r7}
    data(2, _REV | 7 << 3 | 7)  # rev r7, r7
    lsr(r6, r7, 8)
    and_(r6, r3)
    and_(r7, r3)
    add(r4, r6, r7)
    lsl(r5, r4, 16)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    neg(r5, r4)
    lsl(r5, r5, 7)
    data(2, _ADD_TO_HIGH | 5 << 3 | 14 - 8)  # add lr, r5
    mov(r5, 2)
    sub(r5, r5, r2)
    lsl(r5, r5, 1)
    cmp(r4, 255)
    bls(light)
    mov(r4, r7)
    lsl(r7, r6, 8)
    neg(r7, r7)
    data(2, _STM | 0 << 8 | 0b11100000)  # stmia r0!, {r5, r6, r7}
    sub(r5, 4)
    mov(r6, 0)
    mov(r7, r4)
    label(light)
    lsl(r4, r6, 8)
    sub(r7, r7, r4)
    data(2, _STM | 0 << 8 | 0b11100000)  # stmia r0!, {r5, r6, r7}
    data(2, _CMP_HIGH | 8 << 3 | 1)  # cmp r1, r8
    bne(four_inputs)
    mov(r5, r12)
    add(r5, r5, r2)
    str(r5, [r0, 0])
    # The ring moves on: r0 stage, r4 outputs
    data(2, _LOAD | 0 << 8 | 6)  # r0 = stage
    ldrh(r4, [r0, 2 * _STAGE_OUTPUTS])
    ldrh(r5, [r0, 2 * _STAGE_NEWEST])
    ldrh(r6, [r0, 2 * _STAGE_RING])
    cmp(r5, r6)
    bne(moved)
    ldrh(r5, [r0, 2 * _STAGE_RING_END])
    label(moved)
    sub(r6, r5, r4)
    strh(r6, [r0, 2 * _STAGE_NEWEST])
    data(2, _LOAD | 7 << 8 | 9)  # r7 = plan
    add(r5, r5, r7)
    data(2, _SAVE | 5 << 8 | 2)  # output_end = r5
    add(r6, r6, r7)
    data(2, _SAVE | 6 << 8 | 1)  # output = r6
    data(2, _SAVE | 6 << 8 | 5)  # input = r6
    ldrh(r5, [r0, 2 * _STAGE_SHIFT])
    data(2, _SAVE | 5 << 8 | 3)  # shift = r5
    ldrh(r1, [r0, 2 * _STAGE_BIASES])
    lsl(r1, r1, 2)
    data(2, _LOAD | 5 << 8 | 10)  # r5 = weights
    add(r1, r1, r5)
    data(2, _SAVE | 1 << 8 | 0)  # bias = r1
    lsl(r4, r4, 2)
    add(r1, r1, r4)
    data(2, _ADD_HIGH | 12 << 3 | 1)  # add r1, r12
    sub(r1, 4)
    # Pointwise, four rows at a time: r1 weights, r6 and r7 a term's factors, r8 to r11 sums
    label(rows)
    data(2, _LOAD | 0 << 8 | 0)  # r0 = bias
    data(2, _LDM | 0 << 8 | 0b11110000)  # ldmia r0!, {r4, r5, r6, r7}
    data(2, _SAVE | 0 << 8 | 0)  # bias = r0
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
    data(2, _ADD_TO_HIGH | 14 << 3 | 8 - 8)  # add r8, lr
    data(2, _ADD_TO_HIGH | 14 << 3 | 9 - 8)  # add r9, lr
    data(2, _ADD_TO_HIGH | 14 << 3 | 10 - 8)  # add r10, lr
    data(2, _ADD_TO_HIGH | 14 << 3 | 11 - 8)  # add r11, lr
    data(2, _LOAD | 0 << 8 | 7)  # r0 = terms
    data(2, _LDM | 0 << 8 | 0b11100000)  # ldmia r0!, {r5, r6, r7}
    add(r1, r1, r5)
    label(term)
    ldr(r4, [r1, 0])
    lsr(r5, r4, 8)
    and_(r5, r3)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    data(2, _ADD_TO_HIGH | 4 << 3 | 8 - 8)  # add r8, r4
    data(2, _LDR | 2 << 6 | 1 << 3 | 4)  # ldr r4, [r1, r2]
    lsr(r5, r4, 8)
    and_(r5, r3)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    data(2, _ADD_TO_HIGH | 4 << 3 | 9 - 8)  # add r9, r4
    data(2, _ADD_HIGH | 12 << 3 | 1)  # add r1, r12
    ldr(r4, [r1, 0])
    lsr(r5, r4, 8)
    and_(r5, r3)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    data(2, _ADD_TO_HIGH | 4 << 3 | 10 - 8)  # add r10, r4
    data(2, _LDR | 2 << 6 | 1 << 3 | 4)  # ldr r4, [r1, r2]
    lsr(r5, r4, 8)
    and_(r5, r3)
    mul(r4, r6)
    mul(r5, r7)
    add(r4, r4, r5)
    lsr(r4, r4, 16)
    data(2, _ADD_TO_HIGH | 4 << 3 | 11 - 8)  # add r11, r4
    data(2, _LDM | 0 << 8 | 0b11100000)  # ldmia r0!, {r5, r6, r7}
    add(r1, r1, r5)
    bcs(term)  # only the step after the last term is forwards
    data(2, _LOAD | 0 << 8 | 1)  # r0 = output
    data(2, _LOAD | 4 << 8 | 3)  # r4 = shift
    data(2, _LOAD | 5 << 8 | 4)  # r5 = residual
    mov(r6, r8)
    asr(r6, r4)
    ldrb(r7, [r5, 0])
    add(r6, r6, r7)
    lsr(r7, r6, 7)
    beq(held_0)
    asr(r7, r6, 31)
    mov(r6, 127)
    bic(r6, r7)
    label(held_0)
    strb(r6, [r0, 0])
    mov(r6, r9)
    asr(r6, r4)
    ldrb(r7, [r5, 1])
    add(r6, r6, r7)
    lsr(r7, r6, 7)
    beq(held_1)
    asr(r7, r6, 31)
    mov(r6, 127)
    bic(r6, r7)
    label(held_1)
    strb(r6, [r0, 1])
    mov(r6, r10)
    asr(r6, r4)
    ldrb(r7, [r5, 2])
    add(r6, r6, r7)
    lsr(r7, r6, 7)
    beq(held_2)
    asr(r7, r6, 31)
    mov(r6, 127)
    bic(r6, r7)
    label(held_2)
    strb(r6, [r0, 2])
    mov(r6, r11)
    asr(r6, r4)
    ldrb(r7, [r5, 3])
    add(r6, r6, r7)
    lsr(r7, r6, 7)
    beq(held_3)
    asr(r7, r6, 31)
    mov(r6, 127)
    bic(r6, r7)
    label(held_3)
    strb(r6, [r0, 3])
    add(r5, 4)
    data(2, _SAVE | 5 << 8 | 4)  # residual = r5
    add(r0, 4)
    data(2, _SAVE | 0 << 8 | 1)  # output = r0
    data(2, _LOAD | 4 << 8 | 2)  # r4 = output_end
    cmp(r0, r4)
    bne(rows)
    data(2, _LOAD | 2 << 8 | 6)  # r2 = stage
    data(2, _LOAD | 0 << 8 | 9)  # r0 = plan
    ldrh(r3, [r0, 2 * _PLAN_LAST])
    lsl(r3, r3, 1)
    add(r3, r3, r0)
    cmp(r2, r3)
    beq(radius)
    add(r2, 2 * _STAGE_SIZE)
    b(stage)
    # To the radius: r0 index, falling, r1 input, r2 output, r5 size, r6 radius, r7 squared length, r12 what to return
    label(radius)
    ldrh(r5, [r2, 2 * _STAGE_OUTPUTS])
    data(2, _LOAD | 1 << 8 | 11)  # r1 = vectors
    ldrh(r4, [r0, 2 * _PLAN_OWN])
    add(r6, r1, r4)
    bl(next_features)
    strh(r4, [r0, 2 * _PLAN_OWN])
    ldrh(r2, [r0, 2 * _PLAN_TARGET])
    mov(r12, r2)
    ldrh(r3, [r0, 2 * (_PLAN_STAGES + _STAGE_INPUTS)])
    add(r4, r2, r5)
    add(r4, r4, r3)
    add(r4, 4)
    ldrh(r7, [r0, 2 * _PLAN_END])
    cmp(r4, r7)
    bne(targeted)
    ldrh(r4, [r0, 2 * _PLAN_VECTORS])
    label(targeted)
    strh(r4, [r0, 2 * _PLAN_TARGET])
    add(r2, r2, r1)
    add(r4, r2, r5)
    data(2, _LOAD | 1 << 8 | 8)  # r1 = heard
    add(r1, r1, r3)
    ldrb(r1, [r1, 1])
    add(r7, r6, r3)
    strb(r1, [r7, 2])  # the level ahead
    label(features)  # and the three bytes after them
    data(2, _LDR | 3 << 6 | 6 << 3 | 7)  # ldr r7, [r6, r3]
    data(2, _STR | 3 << 6 | 4 << 3 | 7)  # str r7, [r4, r3]
    sub(r3, 4)
    bpl(features)
    data(2, _LOAD | 1 << 8 | 5)  # r1 = input
    ldrh(r6, [r0, 2 * _PLAN_RADIUS])
    mov(r7, 0)
    sub(r0, r5, 1)
    label(square)
    data(2, _LDRB | 0 << 6 | 1 << 3 | 4)  # ldrb r4, [r1, r0]
    sub(r4, 64)
    mul(r4, r4)
    add(r7, r7, r4)
    sub(r0, 1)
    bpl(square)
    # r3 the root, r0 the bit to try
    mov(r3, 0)
    mov(r0, 1)
    lsl(r0, r0, 9)
    label(root)
    add(r4, r3, r0)
    mul(r4, r4)
    cmp(r4, r7)
    bgt(too_long)
    add(r3, r3, r0)
    label(too_long)
    lsr(r0, r0, 1)
    bne(root)
    # r7 the gain: 16 bits of the radius in Q8 over the root plus one
    add(r3, 1)
    lsl(r3, r3, 15)
    lsl(r6, r6, 8)
    mov(r7, 0)
    mov(r0, 16)
    label(divide)
    cmp(r6, r3)
    bcc(too_big)
    sub(r6, r6, r3)
    label(too_big)
    adc(r7, r7)
    lsr(r3, r3, 1)
    sub(r0, 1)
    bne(divide)
    sub(r5, 1)
    label(scale)
    data(2, _LDRB | 5 << 6 | 1 << 3 | 4)  # ldrb r4, [r1, r5]
    sub(r4, 64)
    mul(r4, r7)
    add(r4, 128)
    asr(r4, r4, 8)
    add(r4, 64)
    lsr(r3, r4, 7)
    beq(scaled)
    asr(r3, r4, 31)
    mov(r4, 127)
    bic(r4, r3)
    label(scaled)
    data(2, _STRB | 5 << 6 | 2 << 3 | 4)  # strb r4, [r2, r5]
    sub(r5, 1)
    bpl(scale)
    mov(r0, r12)
    data(2, _LEAVE | 12)  # add sp, 48
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
