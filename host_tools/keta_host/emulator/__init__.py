"""An emulated Raspberry Pi Pico or Pico 2 that runs a stock firmware image."""

from keta_host.emulator.image import Image
from keta_host.emulator.pico import Pico

__all__ = ["Image", "Pico"]
