"""The push interface: the program owns the loop, and hands samples to the recogniser."""

import time
from array import array

import keta

block = array("h", range(320))  # 20 ms

with keta.microphone(live=True) as microphone:  # first, while its DMA can have the memory that it needs
    recognizer = keta.Recognizer("digits.keta")
    while True:
        count = microphone.readinto(block)
        recognizer.feed(block, count)
        if result := recognizer.result():
            print(result.text, "accepted" if result.accepted else "refused", "overruns:", microphone.overruns)
        if not count:
            time.sleep(0.01)  # or do up to 0.1 s of other work
