"""Stands in for viper under CPython: a pointer is a memoryview, cast as the kernel's annotation says."""

from collections.abc import Callable
from typing import Any


class _Address:
    """An offset into a buffer, which is taken to be aligned."""

    __slots__ = ("buffer", "offset")

    def __init__(self, buffer: memoryview, offset: int) -> None:
        self.buffer, self.offset = buffer, offset

    def __add__(self, size: int) -> "_Address":
        return _Address(self.buffer, self.offset + size)

    def __sub__(self, size: int) -> "_Address":
        return _Address(self.buffer, self.offset - size)

    def __or__(self, other: "_Address") -> int:
        return self.offset | other.offset

    def __ne__(self, other: Any) -> bool:
        return self.offset != other.offset

    def __ge__(self, other: "_Address") -> bool:
        return self.offset >= other.offset


class _Pointer:
    """Only one that is made from an address is an instance. A memoryview is faster."""

    __slots__ = ("_first", "_items", "address")
    _format, _size = "B", 1

    def __new__(cls, target: Any) -> Any:
        if isinstance(target, (_Address, _Pointer)):
            return object.__new__(cls)
        return cls._cast(memoryview(target).cast("B"))

    def __init__(self, target: Any) -> None:
        self.address = uint(target)
        self._first, unaligned = divmod(self.address.offset, self._size)
        if unaligned:
            raise ValueError("an unaligned pointer, on which a Cortex-M0+ faults")
        self._items = self._cast(self.address.buffer)

    @classmethod
    def _cast(cls, buffer: Any) -> Any:
        return buffer[: len(buffer) & -cls._size].cast(cls._format)

    def __getitem__(self, index: int) -> int:
        return self._items[self._first + index]

    def __setitem__(self, index: int, value: int) -> None:
        self._items[self._first + index] = value


class ptr8(_Pointer):
    pass


class ptr16(_Pointer):
    _format, _size = "H", 2


class ptr32(_Pointer):
    _format, _size = "i", 4


def uint(pointer: Any) -> _Address:
    if isinstance(pointer, _Pointer):
        return pointer.address
    return pointer if isinstance(pointer, _Address) else _Address(pointer.cast("B"), 0)


class micropython:
    @staticmethod
    def viper(kernel: Callable[..., Any]) -> Callable[..., Any]:
        casts = [cast for name, cast in kernel.__annotations__.items() if name != "return"]
        return lambda *args: kernel(*(arg if cast is object else cast(arg) for cast, arg in zip(casts, args)))
