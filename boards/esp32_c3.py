"""ESP32-C3 or C6 DevKit, with an I2S microphone (INMP441). MicroPython: 1.25 or later on a C3, and 1.27 on a C6.

    microphone   VDD to 3V3, GND and L/R (SEL) to GND, SCK (BCLK) to GPIO4, WS (LRCL) to GPIO5, SD (DOUT) to GPIO6
    display      + to 3V3, - to GND, SDA to GPIO7, SCL to GPIO10

Read against the runtime's source only.
"""

MICROPHONE = {"kind": "i2s", "sck": 4, "ws": 5, "sd": 6, "channel": "left"}
DISPLAY = {"sda": 7, "scl": 10}
