"""Kernels for MicroPython's viper emitter, on any chip. Under CPython they run as plain, slow Python.

They avoid viper's traps: no unary minus or inversion, which overwrite their operand up to v1.28; pointers as the first
three locals, since v1.26 and v1.27 corrupt an index held there; and no loop over 2 kB of ARMv6-M code, the reach of a
branch. On 64-bit ports a 32-bit load is zero-extended, so one that may be negative is shifted up and down by WIDEN.
Viper does not take None as a type, so a kernel that returns nothing is annotated `object`.

Only the first two locals are sure of registers, and a variable index costs four times a constant one. So a hot loop
walks its first two arguments through their buffers, and starts each expression with a load or a register.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING or sys.implementation.name == "cpython":
    from keta.compat import const
    from keta.kernels.viper.cpython import micropython, ptr8, ptr16, ptr32, uint

    WIDEN = 0
else:
    const = micropython = ptr8 = ptr16 = ptr32 = uint = None  # the compiler itself knows these names
    WIDEN = 32 if sys.maxsize >> 32 else 0

__all__ = ["WIDEN", "const", "micropython", "ptr8", "ptr16", "ptr32", "uint"]
