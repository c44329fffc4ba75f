"""What is known in advance about CMUdict's phones. Any other phone set works too, on what its data shows."""

VOWELS = frozenset("AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW".split())  # noqa: SIM905

# Phones that have a like effect on their neighbours, which is what a decision tree may ask about.
CLASSES = (
    VOWELS,
    *(
        frozenset(names.split())
        for names in (
            *("IY IH EY EH AE", "IY Y", "IY Y EY AY OY", "IH IY Y", "EH EY AE", "AA AO AH AY AW", "AH IH UH"),
            *("AO OW OY UH UW W", "UW W OW AW", "AA AO OW OY", "R ER", "L W", "L R W Y", "M N NG"),
            *("P B", "T D", "K G", "K G NG", "P B M", "P B M F V", "P B M F V W", "T D N", "T D N S Z"),
            *("T D N S Z TH DH", "TH DH", "F V TH DH", "S Z", "SH ZH CH JH", "S Z SH ZH CH JH", "SH ZH CH JH Y"),
            *("P T K", "B D G", "P T K B D G", "P T K B D G CH JH", "F TH S SH HH", "V DH Z ZH"),
            *("F TH S SH HH V DH Z ZH", "P T K CH F TH S SH HH"),
        )
    ),
)

# What can be said in place of a phone that training never met, the closest first.
STAND_INS = {
    phone: tuple(tuple(choice.split()) for choice in choices.split(","))
    for phone, choices in {
        **{"AA": "AO,AH", "AE": "EH,AA,AY", "AH": "AA,IH", "AO": "AA,OW", "AW": "AE UW,AA OW,AH OW", "AY": "AA IY"},
        **{"EH": "AE,IH", "ER": "R", "EY": "EH IY", "IH": "IY,EH", "IY": "IH,Y", "OW": "AO UW,AO"},
        **{"OY": "AO IY,OW IY", "UH": "AH,UW", "UW": "UH,W", "B": "P,V", "CH": "T SH,T S", "D": "T", "DH": "V,D"},
        **{"F": "TH", "G": "K", "HH": "F", "JH": "CH,D Z", "K": "G,T", "L": "W", "M": "N", "N": "M", "NG": "N"},
        **{"P": "B,T,F", "R": "ER", "S": "Z", "SH": "CH,S", "T": "D", "TH": "F", "V": "F", "W": "UW", "Y": "IY"},
        **{"Z": "S", "ZH": "SH,JH,Z"},
    }.items()
}

PHONES = frozenset(STAND_INS)
