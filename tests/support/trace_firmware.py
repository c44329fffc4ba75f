"""Runs on the board's side: prints everything that the firmware computes for some raw audio, as JSON lines."""

import json

import keta


class Observer:
    def frame(self, frame, analyzer):
        print(json.dumps(["vector", frame, list(analyzer.vector(frame)), analyzer.activity(frame)]))

    def step(self, search):
        tokens = [token[:2] + token[7:] for token in search.sentences.tokens()]
        print(json.dumps(["step", search.first_frame + search.frames, search.words.hypotheses(), tokens]))


def trace(model, audio, blocks):
    """`blocks` are the sizes, in bytes, in which the audio is fed, over and over."""
    recognizer = keta.Recognizer(model)
    recognizer.observer = Observer()
    with open(audio, "rb") as file:
        turn = 0
        while block := file.read(blocks[turn % len(blocks)]):
            recognizer.feed(block)
            turn += 1
    recognizer.finish()
    while r := recognizer.result():
        print(
            json.dumps(
                ["result", r.segments, r.text, r.accepted, r.percent, r.cost, r.tags, r.reason, r.wake, r.clipped]
            )
        )
