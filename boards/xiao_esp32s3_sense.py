"""Seeed XIAO ESP32-S3 Sense, with the PDM microphone of its expansion board. CircuitPython.

    display   + to 3V3, - to GND, SDA to D4, SCL to D5

Read against the runtime's source only.
"""

MICROPHONE = {"kind": "pdm", "clock": "MIC_CLK", "data": "MIC_DATA"}
DISPLAY = {"sda": "SDA", "scl": "SCL"}
