"""FASTA, in its dialects. What is not understood is refused with its line, never skipped."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from kinseq.errors import BadInputError, quoted
from kinseq.formats.text import repaired
from kinseq.letters import LETTERS

_SPACING = b" \t\n\v\f0123456789"
_GAPS = b"-."
_UNKNOWN = b"?Xx"
_UNKNOWN_AS_N = bytes.maketrans(_UNKNOWN, b"NNn")
# Joined files have a byte-order mark in the middle, and pasted text has no-break spaces.
_INVISIBLE = "\ufeff\u00a0"

_HEADER_OR_COMMENT = re.compile(r"[>;][^\n]*")
_STRAY = re.compile(f"[^{re.escape((LETTERS + _SPACING + _GAPS + _UNKNOWN).decode())}{_INVISIBLE}]")
_CONTROL = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f]")
_CIRCULAR = re.compile(r"\b(circular=true|topology=circular)\b", re.IGNORECASE)
_OTHER_FORMATS = {
    "@": "FASTQ or SAM",
    "<": "HTML or XML, perhaps the error page of a failed download",
    "LOCUS": "GenBank",
    "ID   ": "EMBL",
    "##gff": "GFF",
    "##fileformat=VCF": "VCF",
    "H\t": "GFA",
}


@dataclass
class Record:
    """One contig. A sequence with no header has an empty name."""

    name: str
    description: str
    line: int
    letters: bytearray = field(default_factory=bytearray)
    gaps: int = 0
    unknowns: int = 0

    @property
    def circular(self) -> bool:
        return bool(_CIRCULAR.search(self.description))

    def warnings(self) -> list[str]:
        subject = f"Record {quoted(self.name)}" if self.name else "The sequence"
        findings = [
            (not self.name, "has no header, so its contig is named after the genome"),
            (not self.letters, "is empty, and is kept with length 0"),
            (self.gaps, f"had alignment gaps removed ({self.gaps:,}); coordinates are ungapped"),
            (self.unknowns, f"had ? or X read as N ({self.unknowns:,})"),
        ]
        return [f"{subject} {finding}." for found, finding in findings if found]


def _refusal(line: int, cause: str) -> BadInputError:
    return BadInputError("bad-fasta", f"Line {line:,} {cause}")


def _stray_refusal(text: str, first_line: int, record: Record) -> BadInputError:
    stray = _STRAY.search(text)
    assert stray
    line = first_line + text.count("\n", 0, stray.start())
    content = text[text.rfind("\n", 0, stray.start()) + 1 :].partition("\n")[0]
    if not record.name:
        cause = "Expected a header that starts with '>'. Send plain or gzipped FASTA."
    elif stray[0] == ">":
        cause = "A header must start its own line; were files joined without a final newline?"
    elif stray[0] in "EFIJLOPQZ*efijlopqz":
        cause = "Is this protein? Only nucleotide sequence can be stored."
    else:
        cause = "A sequence holds A, C, G, T, U and IUPAC ambiguity codes."
    return _refusal(
        line,
        f"({quoted(repaired(content), 40)}) has {quoted(repaired(stray[0]))}, which is no "
        f"nucleotide. {cause}",
    )


def _start_record(header: str, line: int) -> Record:
    header = repaired(header[1:])
    if control := _CONTROL.search(header):
        raise _refusal(line, f"has the control character {quoted(control[0])} in its header.")
    words = header.split(maxsplit=1)
    if not words:
        raise _refusal(line, "is a header with no name. Put a name after '>'.")
    return Record(words[0], words[1].rstrip() if words[1:] else "", line)


def _extend(record: Record, text: str, first_line: int) -> None:
    visible = text if text.isascii() else re.sub(f"[{_INVISIBLE}]", "", text)
    letters = visible.encode("ascii", "backslashreplace").translate(None, _SPACING)
    if odd := letters.translate(None, LETTERS):
        if odd.translate(None, _GAPS + _UNKNOWN):
            raise _stray_refusal(text, first_line, record)
        unknowns = len(odd.translate(None, _GAPS))
        record.unknowns += unknowns
        record.gaps += len(odd) - unknowns
        letters = letters.translate(_UNKNOWN_AS_N, _GAPS)
    record.letters += letters


def _split(block: str) -> Iterator[tuple[str, str]]:
    """Runs of sequence lines, each with the header or comment after it, if there is one."""
    start = 0
    if ">" in block or ";" in block:
        for found in _HEADER_OR_COMMENT.finditer(block):
            indent = block[block.rfind("\n", 0, found.start()) + 1 : found.start()]
            if not indent.strip(" \t" + _INVISIBLE):
                yield block[start : found.start()], found[0]
                start = found.end()
    yield block[start:], ""


def _refuse_other_formats(block: str) -> None:
    start = block.lstrip()
    for prefix, kind in _OTHER_FORMATS.items():
        if start.startswith(prefix):
            raise BadInputError(
                "unsupported-format", f"The file looks like {kind}. Send plain or gzipped FASTA."
            )


def read_fasta(blocks: Iterable[str]) -> Iterator[Record]:
    """The records in blocks of whole lines; there is at least one."""
    record, line = Record("", "", 1), 1
    for block in blocks:
        if line == 1:
            _refuse_other_formats(block)
        for sequence, marked in _split(block):
            _extend(record, sequence, line)
            line += sequence.count("\n")
            if not marked.startswith(">"):
                continue
            if record.name:
                yield record
            elif record.letters:
                raise _refusal(line, "is the first header, but text comes before it.")
            record = _start_record(marked, line)
    if not record.name and not record.letters:
        raise BadInputError("empty-file", "The file is empty or holds no sequence.")
    yield record


def write_fasta(header: str, letters: bytes, width: int = 80) -> bytes:
    lines = (letters[start : start + width] for start in range(0, len(letters), width))
    return b"\n".join([b">" + header.encode(), *lines, b""])
