"""Writes registers when the heap is swept at a soft reset.

Up to v1.26 an rp2.DMA runs on through a soft reset, into the next program's heap, and MicroPython never calls a class's
`__del__`. But it does close open files, and closing a littlefs file calls its block device, which may be Python. So a
failsafe is an unsaved file on a tiny drive in RAM. It fires with the heap locked, so nothing here allocates.
"""

from machine import mem32

from keta.compat import const

try:
    from vfs import VfsLfs2
except ImportError:  # before v1.23
    from os import VfsLfs2  # type: ignore[attr-defined, no-redef]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_BLOCK_BYTES = const(128)  # the least that littlefs takes, and it needs two
_SYNC = const(3)  # a block device's ioctl requests
_BLOCK_COUNT = const(4)
_SIZE_OF_BLOCK = const(5)


class Failsafe:
    def __init__(self, writes: "Sequence[int]") -> None:
        """Addresses and values, by turns, as objects: an array would allocate large ones.

        `fire()` makes the writes at once, and never again.
        """
        self._writes: Sequence[int] = ()
        self._drive = bytearray(2 * _BLOCK_BYTES)
        VfsLfs2.mkfs(self, readsize=4, progsize=4, lookahead=8)  # the smallest buffers
        file = VfsLfs2(self, readsize=4, progsize=4, lookahead=8, mtime=False).open("f", "wb")
        file.write(b"!")
        self._writes, self.fire = writes, file.close

    def readblocks(self, block: int, data: bytearray, offset: int) -> None:
        for index in range(len(data)):
            data[index] = self._drive[_BLOCK_BYTES * block + offset + index]

    def writeblocks(self, block: int, data: bytearray, offset: int) -> None:
        for index in range(len(data)):
            self._drive[_BLOCK_BYTES * block + offset + index] = data[index]

    def ioctl(self, request: int, _: int) -> int:
        if request == _SYNC:
            for index in range(0, len(self._writes), 2):
                mem32[self._writes[index]] = self._writes[index + 1]
        return 2 if request == _BLOCK_COUNT else _BLOCK_BYTES if request == _SIZE_OF_BLOCK else 0
