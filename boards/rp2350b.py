"""A board with the 80-pin RP2350B, and an analogue microphone (MAX9814, MAX4466). MicroPython or CircuitPython.

    microphone   VDD to 3V3, GND to GND, OUT to GP40. A Pimoroni Pico Plus 2 brings that out on the pin marked GP26
    display      + to 3V3, - to GND, SDA to GP4, SCL to GP5

The runtime must be a build for this chip: the Pico 2's has no GP40. Read against the runtimes' source only.
"""

MICROPHONE = {"kind": "analog", "pin": 40}
DISPLAY = {"sda": 4, "scl": 5}
