"""Runs code on a board through its raw REPL, by way of mpremote. MicroPython and CircuitPython share the protocol."""

import contextlib
import os
import struct
from collections.abc import Callable, Iterator
from typing import Any

from mpremote.transport import TransportError, TransportExecError

from keta_host.errors import KetaError
from keta_host.link.console import Console
from keta_host.link.transport import GarbledAnswer, Transport, marked_print, marked_value

_INTERRUPT, _ENTER_RAW, _LEAVE_RAW, _END = b"\x03", b"\x01", b"\x02", b"\x04"
_RAW_BANNER = b"raw REPL; CTRL-B to exit\r\n"
_KNOCKS = 8  # in one timeout
_CHUNK = 1024  # bytes of a file in one command; their text must fit a fragmented heap


class BoardCodeError(KetaError):
    """Code that was sent to the board raised an exception there."""

    def __init__(self, board: str, traceback: str) -> None:
        self.last_line = traceback.strip().rpartition("\n")[2]
        is_foreseen = self.last_line.startswith("KetaError: ")
        super().__init__(f"on {board}: {self.last_line}" if is_foreseen else f"on {board}:\n{traceback.strip()}")


class Repl:
    """Stops the board's program and clears its memory. Leaving the `with` block starts the program again."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self._transport = Transport(console)
        self.reset()

    def reset(self) -> None:
        """A soft reset, after which main.py does not run."""
        self._knock()
        self.console.write(_END)
        if not self.console.read_until(b"soft reboot\r\n", self.console.timeout):
            raise self.console.hung()
        if not self.console.read_until(_RAW_BANNER, self.console.timeout):
            self._knock()  # boot.py does not return

    def run(self, code: str, seconds: float | None = None) -> str:
        """What the code prints. It may take this many of the board's seconds."""
        self.start(code)
        return self.follow(seconds)

    def evaluate(self, expression: str, seconds: float | None = None) -> Any:
        """The value of an expression, which must print as a literal. A timer or thread may print meanwhile."""
        with self._faults():
            return marked_value(self.run(marked_print(expression), seconds))

    def start(self, code: str) -> None:
        """Leave the code running, with the console as its standard input and output. `follow` awaits its end."""
        with self._faults():
            self._transport.exec_raw_no_follow(code)

    def follow(self, seconds: float | None = None) -> str:
        self._transport.patience = max(seconds or 0, self.console.timeout)
        try:
            with self._faults():
                printed, traceback = self._transport.follow(None)
        finally:
            self._transport.patience = self.console.timeout
        if traceback:
            raise BoardCodeError(self.console.name, _text(traceback))
        return _text(printed)

    def write_file(self, path: str, data: bytes, on_written: Callable[[int], object] = lambda _: None) -> None:
        """`on_written` is told the size of each piece."""
        with self._faults():
            self._transport.fs_writefile(path, data, _CHUNK, lambda done, _: on_written((done - 1) % _CHUNK + 1))

    def read_file(self, path: str) -> bytes:
        with self._faults():
            return bytes(self._transport.fs_readfile(path, _CHUNK))

    def restart_program(self) -> None:
        """A soft reset from the ordinary REPL, which runs main.py or code.py."""
        self._knock()
        self.console.write(_LEAVE_RAW)
        self.console.read_until(b">>> ", self.console.timeout)
        self.console.write(_END)
        self.console.read_until(b"soft reboot\r\n", self.console.timeout)

    def _knock(self) -> None:
        """Reach the raw prompt. A board that is booting, or a program that is tidying up, misses the first try."""
        console = self.console
        console.read_waiting()
        for knock in range(_KNOCKS):
            console.write(b"\r" + _INTERRUPT)
            # An interrupt drops what was typed behind it, and CircuitPython then wants a key before its REPL.
            console.read_until(b">>> ", 0.05)
            console.write(b"\r" + _ENTER_RAW)
            if console.read_until(_RAW_BANNER, console.timeout / _KNOCKS):
                while knock and console.read_until(_RAW_BANNER, 0.1):
                    pass
                return
        said = _text(console.read_waiting()[-120:]).strip()
        if said:
            raise KetaError(
                f"{console.name} prints {said!r} and gives no Python prompt. If it runs other firmware, install"
                " MicroPython from micropython.org/download; if its program ignores Ctrl-C, stop that first"
            )
        raise KetaError(
            f"{console.name} does not answer. Unplug the board and plug it in again; if it stays silent, it runs"
            " other firmware: install MicroPython from micropython.org/download"
        )

    @contextlib.contextmanager
    def _faults(self) -> Iterator[None]:
        try:
            yield
        except TransportExecError as error:
            raise BoardCodeError(self.console.name, error.error_output) from error
        except GarbledAnswer as error:
            raise KetaError(f"{self.console.name} gave a garbled answer: check the cable, and try again") from error
        except (TransportError, struct.error) as error:  # mpremote unpacks a reply without checking its length
            raise self.console.hung() from error
        except OSError as error:  # mpremote's form of the board's own OSError: a number and a path
            raise KetaError(
                f"cannot use {error.strerror} on {self.console.name}: {os.strerror(error.errno or 0)}"
            ) from error

    def __enter__(self) -> "Repl":
        return self

    def __exit__(self, *_: object) -> None:
        if not self.console.lost:
            with contextlib.suppress(KetaError):
                self.restart_program()


def _text(data: bytes) -> str:
    return data.decode(errors="replace").replace("\r\n", "\n")
