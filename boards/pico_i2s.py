"""Raspberry Pi Pico or Pico 2, with an I2S microphone (INMP441, SPH0645). MicroPython, or CircuitPython 10.3.

    microphone   VDD to 3V3 (pin 36), GND and L/R (SEL) to GND (pin 23),
                 SCK (BCLK) to GP16 (pin 21), WS (LRCL) to GP17 (pin 22), SD (DOUT) to GP18 (pin 24)
    display      + to 3V3, - to GND, SDA to GP4 (pin 6), SCL to GP5 (pin 7)

Has run on the emulated RP2040 and RP2350 under MicroPython, and on no physical board.
"""

MICROPHONE = {"kind": "i2s", "sck": 16, "ws": 17, "sd": 18, "channel": "left"}
DISPLAY = {"sda": 4, "scl": 5}
