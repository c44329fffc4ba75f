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
    width=40,
    allowance=40,
    allowance_rate=100,
    grammar_allowance=60,
    history=14,
    most_margin=160,
    haste=16,
    far=13,
    far_slope=6,
    nearer=13,
)
# For words that are enrolled into a built-in model. It was fitted on the `dev` speakers' Arabic words.
ENROLLED_DOUBT = doubt(Scope.ENROLLED, one=400, margin=-11, is_one_word=800, lead=-87, whole_lead=-2, duration=-83)
