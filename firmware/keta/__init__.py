"""Connected-speech recognition for MicroPython and CircuitPython.

for result in keta.listen("digits.keta", keta.microphone()):
    print(result.text)
"""

from keta.errors import KetaError
from keta.recognizer import Recognizer
from keta.result import Result
from keta.stream import listen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

__all__ = ["KetaError", "Recognizer", "Result", "listen", "listen_async", "microphone"]
REVISION = 2  # rises when results or the serial commands change, so that the PC can tell a board that is out of step
__version__ = "0.1.0"


def microphone(*args: "Any", **options: "Any") -> "Any":
    """The board's microphone. Its driver is imported only now, so a program with another source does not pay for it."""
    from keta.microphones import open_microphone

    return open_microphone(*args, **options)


def listen_async(*args: "Any", **options: "Any") -> "Any":
    """`listen` for `async for`."""
    from keta.aio import Listener

    return Listener(*args, **options)
