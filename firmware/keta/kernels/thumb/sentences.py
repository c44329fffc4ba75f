"""Level 2. A token has 20 bytes: the cost, then from 4 state, arc, start, end, word's cost, parent, text and margin."""

import micropython
from micropython import const

KERNELS = ("predict_words", "pass_gap", "extend_sentences")
_LDM = const(0xC800)
_STM = const(0xC000)
_LOAD = const(0x9800)
_SAVE = const(0x9000)
_ENTER = const(0xB080)
_LEAVE = const(0xB000)
_LDR = const(0x5800)
_STR = const(0x5000)
_CMP_HIGH = const(0x4500)
_ADD_HIGH = const(0x4400)
_SCRAMBLE = const(31421)


@micropython.asm_thumb
def predict_words(r0, r1, r2, r3):
    # r0 arcs, r1 token, r2 predictions, r3 its cost, r4 arc, r5 end of its arcs, r12 end of the tokens, lr first arcs
    data(2, _LDM | 3 << 8 | 0b110000)  # ldmia r3!, {r4, r5}
    mov(r6, 20)
    mul(r4, r6)
    add(r1, r1, r4)
    mul(r5, r6)
    add(r5, r5, r1)
    mov(r12, r5)
    ldrh(r4, [r0, 2])
    add(r0, 4)
    lsl(r4, r4, 3)
    add(r4, r4, r0)
    mov(lr, r4)
    ldr(r5, [r2, 28])
    lsl(r5, r5, 2)
    add(r2, 32)
    mov(r4, 1)
    lsl(r4, r4, 22)
    label(clear)
    sub(r5, 4)
    data(2, _STR | 5 << 6 | 2 << 3 | 4)  # str r4, [r2, r5]
    bne(clear)
    label(token)
    ldrh(r5, [r1, 4])
    lsl(r5, r5, 1)
    data(2, _ADD_HIGH | 14 << 3 | 5)  # add r5, lr
    ldrh(r4, [r5, 0])
    ldrh(r5, [r5, 2])
    lsl(r4, r4, 3)
    add(r4, r4, r0)
    lsl(r5, r5, 3)
    add(r5, r5, r0)
    b(more)
    label(arc)
    ldr(r3, [r1, 0])
    ldrh(r6, [r4, 4])
    add(r3, r3, r6)
    ldrh(r6, [r4, 0])
    lsl(r6, r6, 2)
    data(2, _LDR | 6 << 6 | 2 << 3 | 7)  # ldr r7, [r2, r6]
    add(r4, 8)
    cmp(r3, r7)
    bge(more)
    data(2, _STR | 6 << 6 | 2 << 3 | 3)  # str r3, [r2, r6]
    label(more)
    cmp(r4, r5)
    bne(arc)
    add(r1, 20)
    data(2, _CMP_HIGH | 12 << 3 | 1)  # cmp r1, r12
    bne(token)


@micropython.asm_thumb
def pass_gap(r0, r1, r2):
    # r0 old token, r1 new token, r2 the gap's cost, r3 tokens left
    ldr(r4, [r1, 0])
    ldr(r3, [r1, 4])
    add(r5, r4, r3)
    str(r5, [r1, 0])
    mov(r6, 20)
    mul(r5, r6)
    add(r1, r0, r5)
    mul(r4, r6)
    add(r0, r0, r4)
    label(token)
    data(2, _LDM | 0 << 8 | 0b11110000)  # ldmia r0!, {r4, r5, r6, r7}
    add(r4, r4, r2)
    data(2, _STM | 1 << 8 | 0b11110000)  # stmia r1!, {r4, r5, r6, r7}
    data(2, _LDM | 0 << 8 | 0b10000)  # ldmia r0!, {r4}
    data(2, _STM | 1 << 8 | 0b10000)  # stmia r1!, {r4}
    sub(r3, 1)
    bne(token)


@micropython.asm_thumb
def extend_sentences(r0, r1, r2, r3):
    # r12 the hypothesis's word, lr the limit plus the greatest margin: further off, a cost cannot matter
    # Locals: 0 store, 1 arcs, 2 firsts, 3 words, 4 control, 5 first, 6 end, 7 full, 8 found, 9 left, 10 parent,
    # 11 parents_end, 12 base, 13 arc, 14 arcs_end, 15 limit, 16 text, 17 margin
    data(2, _ENTER | 18)  # sub sp, 72
    data(2, _SAVE | 0 << 8 | 0)  # store = r0
    data(2, _SAVE | 2 << 8 | 3)  # words = r2
    data(2, _SAVE | 3 << 8 | 4)  # control = r3
    ldrh(r4, [r1, 2])
    add(r1, 4)
    data(2, _SAVE | 1 << 8 | 1)  # arcs = r1
    lsl(r4, r4, 3)
    add(r4, r4, r1)
    data(2, _SAVE | 4 << 8 | 2)  # firsts = r4
    mov(r6, 20)
    ldr(r4, [r3, 0])
    mul(r4, r6)
    add(r4, r4, r0)
    data(2, _SAVE | 4 << 8 | 5)  # first = r4
    ldr(r5, [r3, 4])
    mul(r5, r6)
    add(r5, r5, r4)
    data(2, _SAVE | 5 << 8 | 6)  # end = r5
    ldr(r5, [r3, 12])
    mul(r5, r6)
    add(r5, r5, r4)
    data(2, _SAVE | 5 << 8 | 7)  # full = r5
    ldr(r4, [r2, 16])
    data(2, _SAVE | 4 << 8 | 9)  # left = r4
    ldr(r4, [r2, 20])
    lsl(r4, r4, 2)
    add(r4, r4, r2)
    sub(r4, 12)
    data(2, _SAVE | 4 << 8 | 8)  # found = r4
    mov(r0, 0)
    mov(r1, 0)
    data(2, _SAVE | 0 << 8 | 10)  # parent = r0
    data(2, _SAVE | 0 << 8 | 11)  # parents_end = r0
    b(set_limit)  # with no arc or parent left, on to the first hypothesis
    label(hypothesis)
    data(2, _LOAD | 4 << 8 | 9)  # r4 = left
    sub(r4, 1)
    bpl(offer)
    b(finish)
    label(offer)
    data(2, _SAVE | 4 << 8 | 9)  # left = r4
    data(2, _LOAD | 4 << 8 | 8)  # r4 = found
    add(r4, 12)
    data(2, _SAVE | 4 << 8 | 8)  # found = r4
    ldr(r5, [r4, 0])
    mov(r12, r5)
    ldrb(r5, [r4, 4])
    lsl(r5, r5, 2)
    data(2, _LOAD | 6 << 8 | 0)  # r6 = store
    add(r5, r5, r6)
    ldrh(r2, [r5, 0])
    ldrh(r3, [r5, 2])
    add(r3, r3, r2)
    data(2, _SAVE | 3 << 8 | 11)  # parents_end = r3
    data(2, _SAVE | 2 << 8 | 10)  # parent = r2
    # r0 arc, r1 end of the state's arcs. `parent` is a token's number, and is kept one ahead
    label(next_parent)
    data(2, _LOAD | 2 << 8 | 10)  # r2 = parent
    data(2, _LOAD | 3 << 8 | 11)  # r3 = parents_end
    cmp(r2, r3)
    beq(hypothesis)
    add(r3, r2, 1)
    data(2, _SAVE | 3 << 8 | 10)  # parent = r3
    mov(r3, 20)
    mul(r2, r3)
    data(2, _LOAD | 3 << 8 | 0)  # r3 = store
    add(r2, r2, r3)
    data(2, _LOAD | 4 << 8 | 8)  # r4 = found
    ldr(r4, [r4, 8])
    ldr(r5, [r2, 0])
    add(r4, r4, r5)
    data(2, _CMP_HIGH | 14 << 3 | 4)  # cmp r4, lr
    bgt(hypothesis)
    data(2, _SAVE | 4 << 8 | 12)  # base = r4
    ldrh(r1, [r2, 4])
    ldr(r4, [r2, 16])
    data(2, _SAVE | 4 << 8 | 16)  # text = r4, with the parent's margin in its upper half
    lsl(r1, r1, 1)
    data(2, _LOAD | 2 << 8 | 2)  # r2 = firsts
    add(r1, r1, r2)
    ldrh(r0, [r1, 0])
    ldrh(r1, [r1, 2])
    data(2, _LOAD | 2 << 8 | 1)  # r2 = arcs
    lsl(r0, r0, 3)
    add(r0, r0, r2)
    lsl(r1, r1, 3)
    add(r1, r1, r2)
    label(next_arc)
    cmp(r0, r1)
    beq(next_parent)
    ldrh(r2, [r0, 0])
    add(r0, 8)
    data(2, _CMP_HIGH | 12 << 3 | 2)  # cmp r2, r12
    blt(next_arc)
    bgt(next_parent)
    # r2 cost, r3 target state, r4 the place that the token takes, r7 its text
    data(2, _LOAD | 5 << 8 | 4)  # r5 = control
    lsl(r2, r2, 2)
    add(r5, r5, r2)
    ldr(r6, [r5, 24])
    sub(r4, r0, 6)
    ldrh(r2, [r4, 2])
    data(2, _LOAD | 5 << 8 | 12)  # r5 = base
    add(r2, r2, r5)
    data(2, _CMP_HIGH | 14 << 3 | 2)  # cmp r2, lr
    bgt(next_arc)
    ldrh(r3, [r4, 0])
    data(2, _LOAD | 7 << 8 | 16)  # r7 = text
    lsr(r5, r7, 16)
    data(2, _SAVE | 5 << 8 | 17)  # margin = r5
    cmp(r6, 0)
    beq(hashed)
    mov(r5, _SCRAMBLE >> 8)
    lsl(r5, r5, 8)
    add(r5, _SCRAMBLE & 255)
    mul(r7, r5)
    add(r7, r7, r6)
    label(hashed)
    lsl(r7, r7, 16)
    lsr(r7, r7, 16)
    data(2, _LOAD | 4 << 8 | 5)  # r4 = first
    data(2, _LOAD | 5 << 8 | 6)  # r5 = end
    label(find_state)
    ldrh(r6, [r4, 4])
    cmp(r6, r3)
    beq(same_state)
    add(r4, 20)
    cmp(r4, r5)
    bne(find_state)
    data(2, _LOAD | 6 << 8 | 15)  # r6 = limit
    cmp(r2, r6)
    bgt(next_arc)
    data(2, _LOAD | 6 << 8 | 7)  # r6 = full
    cmp(r4, r6)
    beq(displace)
    add(r5, 20)
    data(2, _SAVE | 5 << 8 | 6)  # end = r5
    data(2, _LOAD | 5 << 8 | 4)  # r5 = control
    ldr(r6, [r5, 4])
    add(r6, 1)
    str(r6, [r5, 4])
    b(rise)
    label(displace)
    sub(r4, 20)
    ldr(r6, [r4, 0])
    cmp(r2, r6)
    bne(rise)
    ldrh(r6, [r4, 4])
    cmp(r3, r6)
    bgt(next_arc)
    b(rise)
    label(same_state)  # r6 the winner's lead, plus the loser's margin if their text is the same
    ldrh(r5, [r4, 16])
    ldr(r6, [r4, 0])
    sub(r6, r2, r6)
    bmi(wins)
    cmp(r5, r7)
    bne(narrow_held)
    data(2, _LOAD | 5 << 8 | 17)  # r5 = margin
    add(r6, r6, r5)
    label(narrow_held)
    ldrh(r5, [r4, 18])
    cmp(r6, r5)
    bge(next_arc)
    strh(r6, [r4, 18])
    b(next_arc)
    label(wins)
    neg(r6, r6)
    cmp(r5, r7)
    bne(narrow_own)
    ldrh(r5, [r4, 18])
    add(r6, r6, r5)
    label(narrow_own)
    data(2, _LOAD | 5 << 8 | 15)  # r5 = limit
    cmp(r2, r5)
    bgt(next_arc)
    data(2, _LOAD | 5 << 8 | 17)  # r5 = margin
    cmp(r6, r5)
    bge(rise)
    data(2, _SAVE | 6 << 8 | 17)  # margin = r6
    label(rise)
    data(2, _SAVE | 0 << 8 | 13)  # arc = r0
    data(2, _SAVE | 1 << 8 | 14)  # arcs_end = r1
    label(compare)
    data(2, _LOAD | 5 << 8 | 5)  # r5 = first
    cmp(r4, r5)
    beq(write)
    mov(r5, r4)
    sub(r5, 20)
    ldr(r0, [r5, 0])
    cmp(r0, r2)
    blt(write)
    bgt(move)
    ldrh(r0, [r5, 4])
    cmp(r0, r3)
    blt(write)
    label(move)
    data(2, _LDM | 5 << 8 | 0b1000011)  # ldmia r5!, {r0, r1, r6}
    data(2, _STM | 4 << 8 | 0b1000011)  # stmia r4!, {r0, r1, r6}
    data(2, _LDM | 5 << 8 | 0b11)  # ldmia r5!, {r0, r1}
    data(2, _STM | 4 << 8 | 0b11)  # stmia r4!, {r0, r1}
    sub(r4, 40)
    b(compare)
    label(write)
    str(r2, [r4, 0])
    strh(r3, [r4, 4])
    strh(r7, [r4, 16])
    data(2, _LOAD | 5 << 8 | 17)  # r5 = margin
    strh(r5, [r4, 18])
    data(2, _LOAD | 0 << 8 | 13)  # r0 = arc
    data(2, _LOAD | 1 << 8 | 14)  # r1 = arcs_end
    data(2, _LOAD | 5 << 8 | 1)  # r5 = arcs
    sub(r5, r0, r5)
    lsr(r5, r5, 3)
    sub(r5, 1)
    strh(r5, [r4, 6])
    data(2, _LOAD | 6 << 8 | 8)  # r6 = found
    ldr(r5, [r6, 4])
    strh(r5, [r4, 8])
    data(2, _LOAD | 5 << 8 | 3)  # r5 = words
    ldr(r5, [r5, 0])
    add(r5, 1)
    strh(r5, [r4, 10])
    ldr(r5, [r6, 8])
    lsr(r6, r5, 16)
    beq(fits)
    mov(r5, 0)
    mvn(r5, r5)
    label(fits)
    strh(r5, [r4, 12])
    data(2, _LOAD | 5 << 8 | 10)  # r5 = parent
    sub(r5, 1)
    strh(r5, [r4, 14])
    label(set_limit)
    data(2, _LOAD | 4 << 8 | 5)  # r4 = first
    ldr(r4, [r4, 0])
    data(2, _LOAD | 3 << 8 | 4)  # r3 = control
    ldr(r5, [r3, 16])
    add(r4, r4, r5)
    data(2, _LOAD | 5 << 8 | 6)  # r5 = end
    data(2, _LOAD | 6 << 8 | 7)  # r6 = full
    cmp(r5, r6)
    bne(limited)
    sub(r5, 20)
    ldr(r5, [r5, 0])
    cmp(r5, r4)
    bge(limited)
    mov(r4, r5)
    label(limited)
    data(2, _SAVE | 4 << 8 | 15)  # limit = r4
    ldr(r5, [r3, 20])
    add(r4, r4, r5)
    mov(lr, r4)
    b(next_arc)
    # r3 control, r4 limit, r5 the last token, r7 their number
    label(finish)
    data(2, _LOAD | 3 << 8 | 4)  # r3 = control
    data(2, _LOAD | 4 << 8 | 15)  # r4 = limit
    data(2, _LOAD | 5 << 8 | 6)  # r5 = end
    ldr(r7, [r3, 4])
    add(r7, 1)
    label(outside_beam)
    sub(r7, 1)
    sub(r5, 20)
    ldr(r6, [r5, 0])
    cmp(r6, r4)
    bgt(outside_beam)
    str(r7, [r3, 4])
    data(2, _LOAD | 4 << 8 | 5)  # r4 = first
    ldr(r4, [r4, 0])
    str(r4, [r3, 8])
    data(2, _LOAD | 4 << 8 | 3)  # r4 = words
    ldr(r4, [r4, 0])
    add(r4, 1)
    lsl(r4, r4, 24)
    lsr(r4, r4, 22)
    data(2, _LOAD | 6 << 8 | 0)  # r6 = store
    add(r4, r4, r6)
    ldr(r6, [r3, 0])
    strh(r6, [r4, 0])
    strh(r7, [r4, 2])
    data(2, _LEAVE | 18)  # add sp, 72
