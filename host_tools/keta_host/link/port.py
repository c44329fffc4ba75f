"""A real serial port: finding it, opening it, and saying what to do when that fails."""

import contextlib
import errno
import os
import sys
import time

import serial
from serial.tools import list_ports

from keta_host.errors import KetaError
from keta_host.link.console import Console

_BAUD = 115200  # what a board with a USB-to-serial chip uses; native USB ignores it
_POLL_SECONDS = 0.02
# Raspberry Pi, MicroPython, Adafruit, Espressif, Seeed, SparkFun and Arduino.
_BOARD_MAKERS = {0x2E8A, 0xF055, 0x239A, 0x303A, 0x2886, 0x1B4F, 0x2341}
_SILICON_LABS = 0x10C4
_BRIDGE_MAKERS = {_SILICON_LABS, 0x1A86, 0x0403}  # with WCH and FTDI, whose chips other devices use as well
_NO_BOARD = (
    "Plug the board in with a cable that carries data. If it shows up as a drive named RPI-RP2 or RP2350, first copy"
    " MicroPython onto it from micropython.org/download. To try keta with no board, use --port emulator:IMAGE.uf2"
)


def _usb_ports() -> list:
    # CircuitPython's second port carries a program's data and has no REPL.
    return sorted(port for port in list_ports.comports() if port.vid and "CDC2" not in (port.interface or ""))


def _listed(ports: list) -> str:
    return ", ".join(f"{port.device} ({port.description})" for port in ports)


class SeveralBoards(KetaError):
    """The user must choose."""


def find_port() -> str:
    """The one board that is plugged in. Connecting interrupts a device, so this never guesses."""
    ports = _usb_ports()
    boards = [port for port in ports if port.vid in _BOARD_MAKERS]
    boards = boards or [port for port in ports if port.vid in _BRIDGE_MAKERS]
    if len(boards) == 1:
        return boards[0].device
    if boards:
        raise SeveralBoards(f"several boards are plugged in: choose with --port among {_listed(boards)}")
    if ports:
        raise KetaError(f"no port is that of a known board: if one of these is, name it with --port: {_listed(ports)}")
    raise KetaError(f"no board was found. {_NO_BOARD}")


def _cannot_open(name: str, error: Exception) -> KetaError:
    number, text = getattr(error, "errno", None), str(error)  # on Windows, pyserial gives only the text
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        ports = _usb_ports()
        return KetaError(
            f"there is no port {name}. " + (f"These are plugged in: {_listed(ports)}" if ports else _NO_BOARD)
        )
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        return KetaError(f"{name} is busy: close the program that has it open, such as Thonny, mpremote or a terminal")
    if number in (errno.EACCES, errno.EPERM):
        return KetaError(f"you may not open {name}: run sudo usermod -aG {_group(name)} $USER, then log in again")
    if name.lower().endswith(".uf2"):
        return KetaError(f"{name} is not a serial port: to boot a firmware image, use --port emulator:{name}")
    if number == errno.EISDIR or "Could not configure port" in text:
        return KetaError(f"{name} is not a serial port: leave --port out, and keta looks for the board")
    return KetaError(f"cannot open {name}: {error}")


def _group(name: str) -> str:
    if sys.platform != "win32":
        import grp

        with contextlib.suppress(OSError, KeyError):
            if group := os.stat(name).st_gid:
                return grp.getgrgid(group).gr_name
    return "dialout"


def _patience() -> float:
    text = os.environ.get("KETA_TIMEOUT", str(Console.timeout))
    with contextlib.suppress(ValueError):
        if 0 < float(text) <= 3600:
            return float(text)
    raise KetaError(f"KETA_TIMEOUT is {text!r}, and must be a number of seconds, up to 3600")


def _open_without_reset(line: serial.SerialBase, name: str) -> None:
    """An ESP32 board resets while RTS is set without DTR, and Windows's CP210x driver sets them apart as it opens."""
    if sys.platform == "win32" and any(p.device == name.upper() and p.vid == _SILICON_LABS for p in _usb_ports()):
        line.dtr = line.rts = False
        line.open()
        line.dtr = True
        line.rts = True
    else:
        line.open()


class SerialPort(Console):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.timeout = name, _patience()
        write_timeout = None if name.startswith("rfc2217:") else self.timeout  # which pyserial refuses there
        try:
            self._serial = serial.serial_for_url(
                name, _BAUD, timeout=_POLL_SECONDS, write_timeout=write_timeout, exclusive=True, do_not_open=True
            )
            _open_without_reset(self._serial, name)
        except Exception as error:  # beside its own, pyserial lets ValueError and termios.error through
            raise _cannot_open(name, error) from error

    def write(self, data: bytes) -> int:
        try:
            return self._serial.write(data)
        except serial.SerialTimeoutException as error:
            raise self.hung() from error
        except OSError as error:
            raise self._unplugged() from error

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._serial.rts = False  # if DTR dropped first, an ESP32 board would reset
        with contextlib.suppress(OSError):
            self._serial.close()

    def _receive(self, seconds: float) -> None:
        try:
            waiting = self._serial.in_waiting
            if waiting or seconds >= _POLL_SECONDS:
                self._received += self._serial.read(max(waiting, 1))
            else:
                time.sleep(max(min(seconds, 0.001), 0))
        except OSError as error:
            raise self._unplugged() from error

    def _unplugged(self) -> KetaError:
        self.lost = True
        return KetaError(
            f"lost {self.name}: the board was unplugged or reset, or another program reads the port."
            " Check the cable, close any terminal, and try again"
        )
