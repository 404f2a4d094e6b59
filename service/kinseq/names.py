"""The names of collections and genomes."""

import re

from kinseq.errors import BadInputError, quoted

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,127}")
_OUTSIDE = re.compile(r"[^A-Za-z0-9._-]")


def check_name(kind: str, name: str) -> str:
    if not _NAME.fullmatch(name):
        raise BadInputError(
            "bad-name",
            f"{quoted(name)} cannot name a {kind}. A name has up to 128 letters, digits, dots, "
            "hyphens and underscores, and starts with a letter or a digit.",
        )
    return name


def with_name_letters(text: str) -> str:
    return _OUTSIDE.sub("_", text)


def genome_name(text: str) -> str:
    """The genome name for a record's or a file's name."""
    return check_name("genome", with_name_letters(text))
