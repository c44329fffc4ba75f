"""Say "hey kitchen", and then "set the timer to five minutes" or "stop the timer". First, on the PC:

keta flash --grammar timer.gram --wake "hey kitchen"
"""

from machine import Pin, Timer

import keta

led = Pin(25, Pin.OUT)  # lit while it listens for a command. On a Pico W, Pin("LED")
buzzer = Pin(15, Pin.OUT)  # an active one, to GND
timer = Timer()


def ring(_: Timer) -> None:
    print("Time is up")
    timer.init(period=250, callback=lambda _: buzzer.toggle())


for result in keta.listen("digits.keta", keta.microphone(), on_wake=led.value):
    if result.wake:
        continue
    timer.deinit()
    buzzer.off()
    if "set" in result.tags:
        seconds = 60 * int(result.slots.get("minutes", 0)) + int(result.slots.get("seconds", 0))
        timer.init(mode=Timer.ONE_SHOT, period=1000 * seconds, callback=ring)
        print("Set for", seconds, "seconds")
    else:
        print("Stopped")
