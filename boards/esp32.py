"""ESP32 DevKit, with an I2S microphone (INMP441; for an SPH0645, set "sph0645" to True). MicroPython.

    microphone   VDD to 3V3, GND and L/R (SEL) to GND, SCK (BCLK) to GPIO32, WS (LRCL) to GPIO25, SD (DOUT) to GPIO33
    display      + to 3V3, - to GND, SDA to GPIO21, SCL to GPIO22

Read against the runtime's source only.
"""

MICROPHONE = {"kind": "i2s", "sck": 32, "ws": 25, "sd": 33, "channel": "left", "sph0645": False}
DISPLAY = {"sda": 21, "scl": 22}
