"""Kernels in ARMv6-M assembly, for the RP2040, RP2350 and STM32. Each has a readable twin in the viper back end.

The assembler saves r4 to r7 and lr, so those and r12 are free. Instructions that it lacks are spelt out with `data`:

    _LDM, _STM                  base << 8 | mask of registers; the base advances
    _LOAD, _SAVE                register << 8 | number of a local on the stack
    _ENTER, _LEAVE              how many locals to make room for, or to drop
    _LDR, _STRH and the like    index register << 6 | base << 3 | register
    _CMP_HIGH, _ADD_HIGH        any register << 3 | low register
    _ADD_TO_HIGH                any register << 3 | high register - 8
    _LOCAL                      register << 8 | number of the local whose address it gets
    _REV, _SXTH, _UXTH          source << 3 | target
"""
