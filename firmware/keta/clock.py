"""Milliseconds that can be read without allocating, on any runtime."""

import sys
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_clock: "Any" = __import__("supervisor") if sys.implementation.name == "circuitpython" else time
ticks_ms = getattr(_clock, "ticks_ms", lambda: time.monotonic_ns() // 1000000)


def ms_since(then: int) -> int:
    return ticks_ms() - then & (1 << 29) - 1  # both runtimes' ticks wrap at a multiple of 2^29
