"""A pronunciation for a word that no dictionary has, by analogy.

Each letter sounds as it does in the words of CMUdict that share the most letters around it.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache

from keta_host.typed.arpabet import VOWELS
from keta_host.typed.dictionary import CMUDICT, Pronunciation, read_dictionary

# What each letter may sound like, the likeliest first. Any letter may also be silent, and a vowel may be any vowel.
_SOUNDS = {
    letter: [tuple(sound.split()) for sound in sounds.split(",")]
    for letter, sounds in {
        **{"a": "AE,AH,AA,EY,W AA", "b": "B", "c": "K,S,CH,SH", "d": "D,T,JH", "e": "EH,IY,IH,AH,Y,Y UW", "f": "F,V"},
        **{"g": "G,JH,ZH,F,K", "h": "HH", "i": "IH,IY,AY,AH,Y,AY AH", "j": "JH,Y,HH,ZH", "k": "K", "l": "L,AH L,Y"},
        **{"m": "M,AH M,M AH", "n": "N,NG,AH N,N Y", "o": "OW,AA,AH,AO,W,W AH", "p": "P,F", "q": "K", "r": "R,ER"},
        **{"s": "S,Z,SH,ZH", "t": "T,TH,DH,SH,CH,D", "u": "AH,UW,Y UW,Y AH,Y UH,W,Y,AH W", "v": "V,F", "w": "W,V,F"},
        **{"x": "K S,G Z,Z,K SH", "y": "IY,AY,Y,IH", "z": "Z,S,ZH,T S", "'": "IH,AH"},
    }.items()
}
_REACH = 4  # letters on each side
_EXAMPLES = 25  # of one context
_LATER = 0.01  # the cost of sounding a letter later, so that in "ll" or "ea" it is always the first that sounds


@cache
def _words() -> str:
    return "\n" + "\n".join(word for word in read_dictionary(CMUDICT) if not word.strip("".join(_SOUNDS))) + "\n"


@lru_cache(maxsize=20000)
def _letter_sounds(word: str) -> tuple[Pronunciation, ...] | None:
    """The share of each letter in a dictionary word's phones."""
    phones = read_dictionary(CMUDICT)[word][0]
    best: dict[int, tuple[float, tuple[Pronunciation, ...]]] = {0: (0, ())}  # by the number of phones used
    for place, letter in enumerate(word):
        choices: dict[Pronunciation, float] = {}
        choices |= {(vowel,): 0.6 + _LATER * place for vowel in VOWELS - {"ER"} if letter in "aeiouy"}
        choices |= {sound: 0.05 * rank + _LATER * place for rank, sound in enumerate(_SOUNDS.get(letter, ()))}
        choices[()] = 1
        reached: dict[int, tuple[float, tuple[Pronunciation, ...]]] = {}
        for used, (cost, sounds) in best.items():
            for end in range(used, min(used + 2, len(phones)) + 1):
                if (sound := phones[used:end]) in choices:
                    way = (cost + choices[sound], (*sounds, sound))
                    reached[end] = min(reached.get(end, way), way)
        best = reached
    return best[len(phones)][1] if len(phones) in best else None


def _examples(context: str, place: int, word: str) -> Iterator[tuple[Pronunciation, Pronunciation | None]]:
    """How the letter at this place of the context sounds in other words, and how the one before it does."""
    words, at = _words(), -1
    step = len(words) // _EXAMPLES if words.count(context) > 4 * _EXAMPLES else 1  # from all over the alphabet
    for _ in range(_EXAMPLES):
        if (at := words.find(context, at + step if at >= 0 else 0)) < 0:
            return
        start = words.rfind("\n", 0, at + place) + 1
        other, index = words[start : words.find("\n", start)], at + place - start
        if other != word and (sounds := _letter_sounds(other)):
            yield sounds[index], sounds[index - 1] if index else None


def guess(word: str) -> Pronunciation:
    """For small letters from a to z, and the apostrophe. The word's own entry, if it has one, is not used."""
    padded = f"\n{word}\n"
    sounds: list[Pronunciation] = []
    for at in range(1, len(word) + 1):
        votes: dict[Pronunciation, float] = defaultdict(float)
        spans = {
            (max(at - left, 0), min(at + right + 1, len(padded)))
            for left in range(_REACH + 1)
            for right in range(_REACH + 1)
        }
        sizes = 0
        for size in range(2 * _REACH + 1, 0, -1):
            for start, end in sorted(span for span in spans if span[1] - span[0] == size):
                found = list(_examples(padded[start:end], at - start, word))
                for sound, before in found:
                    agrees = not sounds or before == sounds[-1]
                    votes[sound] += 4**size * (1 + 2 * agrees) * (1 + 2 * (start < at < end - 1)) / (len(found) + 1)
            sizes += bool(votes)
            if sizes == 3:
                break
        sounds.append(max(sorted(votes), key=votes.__getitem__, default=()))
    phones = [phone for sound in sounds for phone in sound]
    return tuple(phone for index, phone in enumerate(phones) if phones[index - 1 : index] != [phone]) or ("AH",)
