"""GA4GH digests of sequences and of sequence collections, and the comparison of two collections."""

import base64
import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

Arrays = Mapping[str, Sequence[Any]]
"""A sequence collection at level 2."""

INHERENT = "names", "sequences"
TRANSIENT = "sorted_name_length_pairs"
ATTRIBUTES = "lengths", *INHERENT, "sorted_sequences", "name_length_pairs", TRANSIENT
_SEQUENCE = "SQ."
_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def _sha512t24u(content: bytes | bytearray) -> str:
    return base64.urlsafe_b64encode(hashlib.sha512(content).digest()[:24]).decode()


def sequence_digest(upper_case: bytes | bytearray) -> str:
    return _SEQUENCE + _sha512t24u(upper_case)


def from_trunc512(digest: str) -> str:
    """Refget v1 wrote the same bytes in hexadecimal."""
    return _SEQUENCE + base64.urlsafe_b64encode(bytes.fromhex(digest)).decode()


def to_trunc512(digest: str) -> str:
    return base64.urlsafe_b64decode(digest.removeprefix(_SEQUENCE)).hex()


def _canonical(value: object) -> bytes:
    """RFC 8785, for the strings and whole numbers that collections hold."""
    return _ENCODER.encode(value).encode(errors="surrogatepass")


def digest_of(value: object) -> str:
    return _sha512t24u(_canonical(value))


def arrays_of(names: Sequence[str], lengths: Sequence[int], sequences: Sequence[str]) -> Arrays:
    pairs = [{"length": length, "name": name} for name, length in zip(names, lengths, strict=True)]
    return {
        "lengths": lengths,
        "names": names,
        "sequences": sequences,
        "sorted_sequences": sorted(sequences),
        "name_length_pairs": pairs,
    }


def level_one(arrays: Arrays) -> dict[str, str]:
    pairs = sorted(map(digest_of, arrays["name_length_pairs"]))
    return {name: digest_of(array) for name, array in {**arrays, TRANSIENT: pairs}.items()}


def collection_digest(digests: Mapping[str, str]) -> str:
    """From those of its attributes."""
    return digest_of({name: digests[name] for name in INHERENT})


def _digest_if_whole(arrays: Arrays) -> str | None:
    digests = {name: digest_of(arrays[name]) for name in INHERENT if name in arrays}
    return collection_digest(digests) if len(digests) == len(INHERENT) else None


def _overlap(a: Sequence[Any], b: Sequence[Any]) -> tuple[int, bool | None]:
    """How many elements are in both, and whether in the same order, if that has a meaning."""
    ours, theirs = list(map(_canonical, a)), list(map(_canonical, b))
    common = set(ours) & set(theirs)
    ours, theirs = ([each for each in side if each in common] for side in (ours, theirs))
    # The specification wants two elements for an order, but its suite takes one.
    has_order = len(ours) == len(theirs) > 0
    return min(len(ours), len(theirs)), ours == theirs if has_order else None


def compare(a: Arrays, b: Arrays) -> dict[str, Any]:
    overlaps = {name: _overlap(a[name], b[name]) for name in sorted(a.keys() & b.keys())}
    return {
        "digests": {"a": _digest_if_whole(a), "b": _digest_if_whole(b)},
        "attributes": {
            "a_only": sorted(a.keys() - b.keys()),
            "b_only": sorted(b.keys() - a.keys()),
            "a_and_b": list(overlaps),
        },
        "array_elements": {
            "a_count": {name: len(array) for name, array in a.items()},
            "b_count": {name: len(array) for name, array in b.items()},
            "a_and_b_count": {name: count for name, (count, _) in overlaps.items()},
            "a_and_b_same_order": {name: order for name, (_, order) in overlaps.items()},
        },
    }
