"""The emulated board, seen as a serial port."""

import contextlib
import json
import os
from base64 import b64decode, b64encode
from typing import Any

import numpy as np

from keta_host.emulator.image import Image
from keta_host.emulator.node import start_node
from keta_host.errors import KetaError, import_extra
from keta_host.link.console import Console
from keta_host.model import SAMPLE_RATE

_SLICE_SECONDS = 0.1  # the longest request, and so how soon the emulator notices that its parent has gone
_BOOT_SECONDS = 20


def _charges_cache() -> bool:
    if (setting := os.environ.get("KETA_FLASH_CACHE") or "1") not in ("0", "1"):
        raise KetaError(f"KETA_FLASH_CACHE is {setting!r}, and must be 1 to charge for the flash cache's misses, or 0")
    return setting == "1"


class Pico(Console):
    """A Pico or a Pico 2, as the image needs.

    It runs only while a caller waits for it, and its time counts its cycles, so runs repeat exactly.
    """

    name = "the emulated Pico"

    def __init__(self, image: Image) -> None:
        super().__init__()
        boot_rom = b""
        if image.chip == "rp2040":
            boot_rom = np.array(import_extra("rp2040py.device.bootrom", "emulator").BOOTROM_B1, "<u4").tobytes()
        else:
            self.name += " 2"
        self._chip = image.chip
        self._input = bytearray()
        self.i2c_writes: list[bytes] = []
        self.hid_reports: list[bytes] = []
        self._played = False
        self._node = start_node(f"{image.chip}js")
        try:
            self._ask(chip=image.chip, bootRom=boot_rom, flash=image.flash, cache=_charges_cache())
            self._await_usb()
        except BaseException:
            self.close()
            raise

    def now(self) -> float:
        return self._state["nanos"] / 1e9

    def write(self, data: bytes) -> int:
        self._input += data
        return len(data)

    def run(self, seconds: float) -> None:
        """Let this much of the board's time pass. What it prints is kept for `read`."""
        end = self.now() + seconds
        while self.now() < end:
            self._advance(end - self.now(), until_output=False)

    def play(self, samples: np.ndarray, rate: int = SAMPLE_RATE, channel: int = 0) -> None:
        """Queue 16-bit samples for the microphone, on GP26 + `channel`. They start when the board next listens."""
        self._ask(play=samples.astype("<i2").tobytes(), rate=rate, channel=channel)
        self._played = True

    def wire_analog(self, rest: float, wide_codes: bool = True) -> None:
        """Change the ADC's input in silence, in steps, from a MAX9814's. Without `wide_codes` the ADC is ideal."""
        self._ask(converter={"rest": rest} | ({} if wide_codes else {"wideSteps": 1}))

    def wire_i2s(self, sck: int, ws: int, sd: int, right: bool = False, sph0645: bool = False) -> None:
        """Put an I2S microphone on these pins, in place of the analogue one."""
        self._ask(microphone={"sck": sck, "ws": ws, "sd": sd, "right": right, "early": sph0645})

    def wire_pdm(self, clock: int, data: int) -> None:
        """Put a PDM microphone on these pins, in place of the analogue one."""
        self._ask(microphone={"clock": clock, "data": data})

    def wire_i2c(self, address: int | None) -> None:
        """Put a chip on the I2C bus, or with None take it off. What it is sent gathers in `i2c_writes`."""
        self._ask(i2c=address)

    def drive(self, pin: int, high: bool) -> None:
        """Hold an input pin at a level. Pull-ups are not emulated."""
        self._ask(drive={"pin": pin, "high": high})

    @property
    def unplayed(self) -> int:
        """Samples that the microphone has yet to hear."""
        return self._state["unplayed"]

    @property
    def exhausted(self) -> bool:
        return self._played and not self.unplayed and b"\n" not in self._received

    @property
    def flash_writes(self) -> int:
        """Erases and programs so far."""
        return self._state["writes"]

    def cut_power_at(self, write: int) -> None:
        """Lose power part of the way through a coming write to flash; 1 is the next."""
        self._ask(cutAt=write)

    def power_cycle(self, image: Image | None = None) -> None:
        """With an image, the board wakes up with that in its flash."""
        self._input.clear()
        self.lost = False
        self._ask(powerCycle=True, reflash=image and image.flash)
        self._received.clear()
        self._await_usb()

    def image(self) -> Image:
        """The flash as it is now."""
        self._ask(dump=True)
        return Image(b64decode(self._state.pop("flash")), self._chip)

    def close(self) -> None:
        self._node.kill()
        with contextlib.suppress(OSError):
            self._node.__exit__(None, None, None)

    def _receive(self, seconds: float) -> None:
        self._advance(seconds, until_output=True)

    def _await_usb(self) -> None:
        end = self.now() + _BOOT_SECONDS
        while not self._state["connected"]:
            if self.now() > end:
                raise KetaError(f"the firmware image did not bring up a USB console on {self.name}")
            self.run(0.005)

    def _advance(self, seconds: float, until_output: bool) -> None:
        sent, self._input = bytes(self._input), bytearray()
        self._ask(input=sent, nanos=max(min(seconds, _SLICE_SECONDS) * 1e9, 1), untilOutput=until_output)
        if self._state["fault"]:
            self.lost = True
            raise KetaError(f"{self.name} has stopped: {self._state['fault']}")

    def _ask(self, **request: Any) -> None:
        assert self._node.stdin and self._node.stdout
        fields = {
            key: b64encode(value).decode() if isinstance(value, bytes) else value for key, value in request.items()
        }
        try:
            self._node.stdin.write(json.dumps(fields).encode() + b"\n")
            self._node.stdin.flush()
            self._state: dict[str, Any] = json.loads(self._node.stdout.readline())
        except (OSError, ValueError) as error:
            raise KetaError("the emulator has ended; it needs Node.js 18 or later") from error
        except KeyboardInterrupt:
            self.close()  # a reply is under way, and would be taken for that of the next request
            raise
        self._received += b64decode(self._state["output"])
        self.i2c_writes += map(bytes, self._state["sent"]["i2c"])
        self.hid_reports += map(bytes, self._state["sent"]["hid"])
