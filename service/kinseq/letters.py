"""IUPAC letters as strings."""

_COMPLEMENT = str.maketrans("ACGTURYSWKMBDHVNacgturyswkmbdhvn", "TGCAAYRSWMKVHDBNtgcaayrswmkvhdbn")


def reverse_complement(letters: str) -> str:
    return letters[::-1].translate(_COMPLEMENT)


def normalised(letters: str) -> str:
    return letters.upper().replace("U", "T")
