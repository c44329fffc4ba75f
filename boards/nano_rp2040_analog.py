"""Arduino Nano RP2040 Connect under MicroPython, which cannot read its own microphone, with an analogue one (MAX9814).

    microphone   VDD to 3V3, GND to GND, OUT to A0
    display      + to 3V3, - to GND, SDA to A4, SCL to A5

Its microphone's driver has run on the emulated RP2040, under the Pico's image, and on no physical board.
"""

MICROPHONE = {"kind": "analog", "pin": 26}
DISPLAY = {"sda": 12, "scl": 13}
