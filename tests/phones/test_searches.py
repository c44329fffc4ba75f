"""Both searches against an oracle that scores every sentence by forced alignment."""

import itertools
import math

import numpy as np
import pytest

from keta_host.grammar.ngram import END, START, NGram, estimate
from keta_host.model import COST_PER_NAT, Arc, Final, Grammar
from keta_host.phones.alignment import Sentence
from keta_host.phones.automaton import arcs_for
from keta_host.phones.beam import Beam, Paths, Viterbi
from keta_host.phones.first_pass import TreeNetwork
from keta_host.phones.forward import forward_pass
from keta_host.phones.hmm import Hmms
from keta_host.phones.language import GRAMMAR_WORD_NATS, WORD_COST, GrammarLanguage, NgramLanguage
from keta_host.phones.lexicon import WordHmms
from keta_host.phones.searches import OnePass, TwoPass

NAMES = ("a", "b", "c", "d")
# Shared beginnings, a word of one phone, and two ways to say a word.
WAYS = (((1, 2),), ((1, 2, 3), (3, 1)), ((2,),), ((1, 3),))
PHONES, FRAMES, WEIGHT = 4, 11, 1.5
NO_BEAM = Beam.of(0)


def random_hmms(rng):
    """Each state of a phone is one of three, by its contexts."""
    tying = rng.integers(3, size=(PHONES, PHONES, PHONES, 3)) + 3 * np.arange(3 * PHONES).reshape(PHONES, 1, 3)
    tying[:, 0] = tying[0, 0, 0]
    return Hmms(None, tying, None, rng.uniform(0.2, 2, (9 * PHONES, 3)))


def random_costs(rng, frames=FRAMES):
    costs = rng.uniform(0, 25, (frames, 9 * PHONES))
    costs[:, :9] += 8  # or the pause, which pays for no word, would nearly always win
    return costs


def random_ngram(rng, order):
    return estimate([list(rng.choice(NAMES, rng.integers(1, 5))) for _ in range(8)], order, NAMES)


def ngram_cost(ngram, words):
    marked = [START, *(NAMES[word] for word in words), END]
    log10 = sum(ngram.log10(marked[at], marked[:at]) for at in range(1, len(marked)))
    return WORD_COST * len(words) - WEIGHT * math.log(10) * log10


def grammar_cost(grammar, words, state=0):
    if not words:
        return WEIGHT * grammar.finals[state].weight / COST_PER_NAT if grammar.finals[state] else np.inf
    costs = (
        WORD_COST
        + WEIGHT * (GRAMMAR_WORD_NATS + arc.weight / COST_PER_NAT)
        + grammar_cost(grammar, words[1:], arc.target)
        for arc in grammar.arcs[state]
        if arc.word == words[0]
    )
    return min(costs, default=np.inf)


@pytest.fixture(scope="module")
def every_sentence():
    """All that fit in the frames, at two frames a phone."""
    sequences = (words for length in range(FRAMES // 2 + 1) for words in itertools.product(range(4), repeat=length))
    fitting = [words for words in sequences if 2 * sum(min(map(len, WAYS[word])) for word in words) <= FRAMES]
    return {words: Sentence([WAYS[word] for word in words]) for words in fitting}


def check(language, language_cost, rng, every_sentence):
    hmms, costs = random_hmms(rng), random_costs(rng)
    totals = {
        words: s.align_costs(hmms, costs).costs.sum() + language_cost(words) for words, s in every_sentence.items()
    }
    ranked = sorted((cost, words) for words, cost in totals.items() if cost < np.inf)[:5]
    lexicon = WordHmms(hmms, WAYS)
    [best] = OnePass(lexicon, language, NO_BEAM).readings(costs)
    assert (best.cost, best.words) == (pytest.approx(ranked[0][0]), ranked[0][1])
    for count in (1, 5):
        listed = TwoPass(lexicon, language, NO_BEAM, count).readings(costs)
        assert [reading.words for reading in listed] == [words for _, words in ranked[:count]]
        assert [reading.cost for reading in listed] == pytest.approx([cost for cost, _ in ranked[:count]])


@pytest.mark.parametrize("seed", range(16))
def test_with_beams_off_both_find_the_best_under_an_ngram(seed, every_sentence):
    rng = np.random.default_rng(seed)
    ngram = random_ngram(rng, 1 + seed % 4)
    check(NgramLanguage(ngram, NAMES, WEIGHT), lambda words: ngram_cost(ngram, words), rng, every_sentence)


@pytest.mark.parametrize("seed", range(8))
def test_with_beams_off_both_find_the_best_under_an_ambiguous_grammar(seed, every_sentence):
    rng = np.random.default_rng(seed)
    arcs = [sorted(Arc(*rng.integers([4, 3, 40]).tolist()) for _ in range(5)) for _ in range(3)]
    arcs[0] = sorted([*arcs[0], Arc(0, 2, 30)])
    grammar = Grammar(tuple(map(tuple, arcs)), (None, Final(20), Final(3)))
    check(GrammarLanguage(grammar, NAMES, WEIGHT), lambda words: grammar_cost(grammar, words), rng, every_sentence)


def test_an_ngram_whose_history_was_pruned_still_applies(every_sentence):
    rng = np.random.default_rng(3)
    grams = {gram: entry for gram, entry in random_ngram(rng, 3).grams.items() if len(gram) != 2}
    ngram = NGram(grams)
    check(NgramLanguage(ngram, NAMES, WEIGHT), lambda words: ngram_cost(ngram, words), rng, every_sentence)


def test_on_longer_speech_the_second_pass_mends_the_first_and_agrees_with_one_pass():
    mended = 0
    for seed in range(8):
        rng = np.random.default_rng(seed)
        language, lexicon = NgramLanguage(random_ngram(rng, 3), NAMES, WEIGHT), WordHmms(random_hmms(rng), WAYS)
        costs = random_costs(rng, 50)
        [best] = OnePass(lexicon, language, NO_BEAM).readings(costs)
        [second] = TwoPass(lexicon, language, NO_BEAM).readings(costs)
        assert (second.words, second.cost) == (best.words, pytest.approx(best.cost))
        first = forward_pass(TreeNetwork(lexicon, *language.for_first_pass()), costs, NO_BEAM).best
        mended += first.words != best.words
    assert mended


def test_the_beam_keeps_exactly_the_best_so_many():
    rng = np.random.default_rng(0)
    costs = rng.permutation(100).astype(float)
    viterbi = Viterbi(np.array([[0, 1, 2]]), np.zeros((3, 3)), Beam(count=7))
    viterbi.step(Paths(np.arange(100), np.zeros(100, int), costs, np.zeros(100, int)), np.zeros(3))
    assert len(viterbi) == 7
    assert sorted(viterbi.step(Paths.of(np.zeros((0, 4))), np.zeros(3)).costs) == list(range(7))


def test_only_the_ngrams_that_exist_are_stored():
    words = [f"w{number}" for number in range(500)]
    ngram = estimate([words[:3], words[1:4]], 3, words)
    automaton = NgramLanguage(ngram, words, 1.0).automaton
    assert len(automaton.words) == len(ngram.grams) - 1  # nothing reads the start mark
    low, _, backoff = arcs_for(automaton, automaton.start, 499)
    assert backoff + automaton.costs[low] == pytest.approx(WORD_COST - math.log(10) * ngram.log10("w499", [START]))


def test_the_tree_shares_beginnings_and_factors_the_likeliest_word():
    tying = np.tile(np.arange(12).reshape(1, 4, 1, 3), (4, 1, 4, 1))
    language = NgramLanguage(estimate([["a"], ["b"], ["b"]], 2, NAMES), NAMES[:2])
    automaton, unigram = language.for_first_pass()
    tree = TreeNetwork(
        WordHmms(Hmms(None, tying, None, np.ones((12, 3))), [((1, 2, 3),), ((1, 2, 1),)]), automaton, unigram
    )._tree
    assert tree.phones.tolist() == [0, 1, 2, 3, 1]
    assert tree.factors[1:].tolist() == [unigram[1], unigram[1], unigram[0], unigram[1]]
    assert unigram[1] < unigram[0]
