"""What a board runs, and what follows from that."""

import re
from dataclasses import dataclass

from keta_host.errors import KetaError
from keta_host.link.repl import Repl

_OLDEST = (1, 22)  # the first with rp2.DMA
_OLDEST_CIRCUITPYTHON = 9  # the first whose ulab can shift
# By the number in `sys.implementation._mpy`, as mpy-cross names them. Every Cortex-M loads ARMv6-M code.
_ARCHITECTURES = dict.fromkeys(range(4, 9), "armv6m") | {9: "xtensa", 10: "xtensawin", 11: "rv32imc"}


@dataclass(frozen=True)
class Runtime:
    name: str  # micropython or circuitpython
    version: tuple[int, ...]
    mpy: int  # the format of compiled modules, and the machine code that it can hold
    machine: str

    @classmethod
    def of(cls, repl: Repl) -> "Runtime":
        repl.run("from sys import implementation as _i")
        fields = "_i.name, tuple(_i.version[:3]), getattr(_i, '_mpy', 0), getattr(_i, '_machine', '')"
        return cls(*repl.evaluate(f"({fields})"))

    @property
    def is_circuitpython(self) -> bool:
        return self.name == "circuitpython"

    @property
    def mpy_version(self) -> tuple[int, int]:
        return self.mpy & 0xFF, self.mpy >> 8 & 3

    @property
    def architecture(self) -> str | None:
        """None if it runs no machine code that mpy-cross can make."""
        return _ARCHITECTURES.get(self.mpy >> 10 & 15)

    @property
    def chip(self) -> str:
        """Its family, such as RP2350 or ESP32S3, whatever the package, the cores and the spelling."""
        name = re.sub(r"[\W_]", "", self.machine.rpartition(" with ")[2]).upper()
        family = re.match(r"RP2040|RP2350|ESP32([CHPS]\d+)?", name)
        return family[0] if family else name

    def check(self) -> None:
        """Refuse a runtime that keta cannot run on."""
        if self.is_circuitpython:
            if self.version < (_OLDEST_CIRCUITPYTHON,):
                raise KetaError(
                    f"the board runs {self}, and keta needs {_OLDEST_CIRCUITPYTHON} or later:"
                    " install the latest from circuitpython.org/downloads"
                )
            return
        remedy = "install the latest from micropython.org/download"
        if self.name != "micropython":
            raise KetaError(f"the board runs {self.name}, not MicroPython: {remedy}")
        if self.version < _OLDEST:
            raise KetaError(f"the board runs {self}, and keta needs {_OLDEST[0]}.{_OLDEST[1]} or later: {remedy}")
        if not self.mpy >> 10 & 15:
            raise KetaError(f"{self} was built without the native code emitter that keta's kernels need: {remedy}")

    def __str__(self) -> str:
        title = "CircuitPython" if self.is_circuitpython else "MicroPython"
        return f"{title} {'.'.join(map(str, self.version))}" + (f" on {self.machine}" if self.machine else "")
