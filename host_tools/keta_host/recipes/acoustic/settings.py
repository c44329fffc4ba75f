"""The built-in models' settings, which were tuned on the `dev` manifests."""

from keta_host.model import Scope, Settings
from keta_host.reference.doubts import doubt

DISTANCE_SHIFT = 6
SETTINGS = Settings(
    distance_shift=DISTANCE_SHIFT,
    garbage_penalty=20,
    starts=3,
    word_beam=400,
    sentence_beam=400,
    width=16,  # more changed no result under the orders, digits:N or a list of 1,000
    allowance=40,
    allowance_rate=100,
    grammar_allowance=60,
    strictness=60,  # of numbers between 50 and 60, nearly half are wrong
    history=14,
    most_margin=160,
    haste=16,
    far=13,
    far_slope=6,
    nearer=13,
)
# Taken off the log odds of the typed words' doubts. The trials' sentences are short and often outside their grammar:
# of whole `dev` orders to which the fitted doubts gave 50 to 60, nearly nine in ten were right.
TYPED_EASE = 400
# For words that are enrolled into a built-in model. It was fitted on the `dev` speakers' Arabic words.
ENROLLED_DOUBT = doubt(Scope.ENROLLED, one=0, margin=-11, is_one_word=800, lead=-87, whole_lead=-2, duration=-83)
