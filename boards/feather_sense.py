"""Adafruit Feather nRF52840 Sense, with its own PDM microphone. CircuitPython.

    push to talk   hold the user switch; remove "button" to trigger on level
    display        a seven-segment FeatherWing, or + to 3V, - to GND, SDA to SDA, SCL to SCL

Read against the runtime's source only.
"""

MICROPHONE = {"kind": "pdm", "clock": "MICROPHONE_CLOCK", "data": "MICROPHONE_DATA", "button": "SWITCH"}
DISPLAY = {"sda": "SDA", "scl": "SCL"}
