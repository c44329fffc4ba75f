"""Runs on the board's side: prints the vectors that it is told to ask for, with their activity and level."""

import json

from keta.analyzer import Analyzer
from keta.model import Model


def ask(model, audio, requests):
    """`requests` has, for some frames, the frames to ask for then. The audio is heard twice."""

    def on_frame(now):
        for frame in requests.get(now, ()):
            offset = analyzer.offset(frame)
            stored = list(analyzer.vectors[offset : offset + analyzer.size + 2])
            ahead = analyzer.vectors[offset + analyzer.ahead_at]
            print(json.dumps([frame, stored, analyzer.activity(frame), analyzer.level(frame), ahead]))

    analyzer = Analyzer(Model(model), on_frame)
    for _ in range(2):
        with open(audio, "rb") as file:
            while block := file.read(700):
                analyzer.feed(block)
        analyzer.finish()
