"""What may follow --search. The names stand apart so that listing them imports no search."""

BOARD_SEARCH = "two-level"
SPOTTING_SEARCHES = ("left-to-right", "island")
LATTICE_SEARCHES = ("cyk", *SPOTTING_SEARCHES, "astar")
PHONE_SEARCHES = ("one-pass", "two-pass")
SEARCHES = (BOARD_SEARCH, *LATTICE_SEARCHES, *PHONE_SEARCHES)
MAX_NBEST = 1000
