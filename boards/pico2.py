"""Raspberry Pi Pico 2 or Pico 2 W, with an analogue microphone (MAX9814, MAX4466). MicroPython or CircuitPython.

    microphone   VDD to 3V3 (pin 36), GND to AGND (pin 33), OUT to GP26 (pin 31)
    display      + to 3V3, - to GND, SDA to GP4 (pin 6), SCL to GP5 (pin 7)

For an I2S microphone, take pico_i2s. Has run on the emulated RP2350 under MicroPython, and on no physical board.
"""

MICROPHONE = {"kind": "analog", "pin": 26}
DISPLAY = {"sda": 4, "scl": 5}
