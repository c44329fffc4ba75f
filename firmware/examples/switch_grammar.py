"""Asks for three digits and then for four, each under a grammar of its own. First, on the PC:

keta grammar digits:3 --table room.keta
keta grammar digits:4 --table code.keta
mpremote cp room.keta code.keta :
"""

import keta

microphone = keta.microphone()  # first, while its DMA can have the memory that it needs
recognizer = keta.Recognizer("digits.keta")


def ask(question: str, grammar: str) -> str:
    recognizer.use_grammar(grammar)
    print(question)
    microphone.flush()
    return next(keta.listen(recognizer, microphone)).text


while True:
    room = ask("Which room?", "room.keta")
    code = ask("Which code?", "code.keta")
    print("Room", room, "has code", code)
