"""Microphones. Only the driver that is asked for is imported."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from keta.microphones.base import Microphone

_opened: "list[Microphone]" = []  # held, so that a buffer that DMA still fills is never collected


def open_microphone(kind: "str | None" = None, **options: "Any") -> "Microphone":
    """The board file's microphone, as changed by the options. Any that was opened before is closed."""
    wanted = list(sys.modules)
    from keta.microphones.choice import choose

    while _opened:
        _opened.pop().close()
    _opened.append(choose(kind, options, wanted))
    return _opened[0]
