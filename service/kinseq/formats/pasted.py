"""Sequences as they are pasted into a query: from a FASTA file, a paper or an order form."""

import re

from kinseq.errors import BadInputError

_PRIME = "['\u2018\u2019\u2032\u00b4`\u02b9]"
_DASH = "[-\u2010-\u2015\u2212]?"
_ENDS = re.compile(f"^5{_PRIME}{_DASH}|{_DASH}3{_PRIME}$")
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad]")


def bare(text: str) -> str:
    """Without spaces, position numbers, or the marks of the 5' and 3' ends."""
    words = _INVISIBLE.sub("", text).split()
    joined = "".join(word for word in words if not word.isdecimal()) or "".join(words)
    return _ENDS.sub("", joined) or joined


def pasted(text: str) -> str:
    """Also without a FASTA header. Whatever else is no letter stays, for the query to refuse."""
    if text.isalpha():
        return text
    lines = re.split("[\r\n]", _INVISIBLE.sub("", text).strip())
    headers = sum(line.lstrip().startswith(">") for line in lines)
    if headers > 1:
        detail = f"The query holds {headers:,} FASTA records. Give each as a query of its own."
        raise BadInputError("bad-pattern", detail)
    if not lines[0].startswith(">"):
        return bare(text)
    if len(lines) == 1:
        detail = "The query is a FASTA header alone. Put the sequence on a line after it."
        raise BadInputError("bad-pattern", detail)
    return bare("\n".join(lines[1:]))


def all_pasted(texts: list[str]) -> list[str]:
    """A large batch is nearly always plain letters, which one test shows."""
    is_plain = "".join(texts).encode("ascii", "replace").isalpha()
    return texts if is_plain else list(map(pasted, texts))
