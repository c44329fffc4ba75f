"""Nakagawa and Ohguro's left-to-right, top-down parser: partial sentences compete with those that end with them."""

from collections import defaultdict

from keta_host.search.prediction import Stack
from keta_host.search.productions import SENTENCE
from keta_host.search.spotting import Beam, Spotted, SpottingParser, Theory


class LeftToRightParser(SpottingParser):
    def search(self, spotted: Spotted) -> Theory | None:
        ending = defaultdict(list)
        for word in spotted.words:
            ending[word.end].append(word)
        beams: dict[int, list[tuple[Stack, Theory]]] = {}
        unheard: list[tuple[Stack, Theory]] = [((SENTENCE,), Theory(0, ()))]
        best = None
        for end in sorted(ending):
            table: Beam[Stack] = Beam(self.width)
            for word in ending[end]:
                earlier = [(beams[frame], join) for frame, join in spotted.before(word.start) if frame < end]
                for beam, join in [(unheard, float(spotted.bridges[0, word.start])), *earlier]:
                    self.work.spend(1 + len(beam) // 2)
                    for stack, (cost, words) in beam:
                        for after, weight in self.rightward.read(stack, word.word):
                            self.work.spend(1 + len(after) // 8)
                            if (total := cost + join + word.cost + weight) < table.bar:
                                self.theories += 1
                                table.offer(after, Theory(total, (*words, word)))
            beam = table.best()
            beams[end] = [(stack, theory) for stack, theory in beam if stack]
            if whole := dict(beam).get(()):
                whole = whole._replace(cost=whole.cost + float(spotted.bridges[end, -1]))
                best = min(whole, best or whole)
        return best
