"""IUPAC letters as strings."""

STANDING_FOR = {"A": "ARWMDHVN", "C": "CYSMBHVN", "G": "GRSKBDVN", "T": "TYWKBDHN"}
LETTERS = b"ACGTURYSWKMBDHVNacgturyswkmbdhvn"

_COMPLEMENT = str.maketrans("ACGTURYSWKMBDHVNacgturyswkmbdhvn", "TGCAAYRSWMKVHDBNtgcaayrswmkvhdbn")


def reverse_complement(letters: str) -> str:
    return letters[::-1].translate(_COMPLEMENT)


def normalised(letters: str) -> str:
    return letters.upper().replace("U", "T")
