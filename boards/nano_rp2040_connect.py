"""Arduino Nano RP2040 Connect, with its own PDM microphone. CircuitPython.

    display   + to 3V3, - to GND, SDA to A4, SCL to A5

CircuitPython's filter for it is noisy, so speak close to the board.
Its microphone's driver has run on the emulated RP2040, under the Pico's image, and on no physical board.
"""

MICROPHONE = {"kind": "pdm", "clock": 23, "data": 22}
DISPLAY = {"sda": 12, "scl": 13}
