"""ESP32-S3 or S2 DevKitC, with an I2S microphone (INMP441; for an SPH0645, set "sph0645" to True).

    microphone   VDD to 3V3, GND and L/R (SEL) to GND, SCK (BCLK) to GPIO4, WS (LRCL) to GPIO5, SD (DOUT) to GPIO6
    display      + to 3V3, - to GND, SDA to GPIO8, SCL to GPIO9

MicroPython, or CircuitPython 10.3. Read against the runtime's source only.
"""

MICROPHONE = {"kind": "i2s", "sck": 4, "ws": 5, "sd": 6, "channel": "left", "sph0645": False}
DISPLAY = {"sda": 8, "scl": 9}
