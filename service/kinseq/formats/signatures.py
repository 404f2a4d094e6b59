"""Telling a file's format by how it starts, since names say little."""

import re
from typing import Literal

from kinseq.errors import BadInputError

Format = Literal["fasta", "fastq", "genbank", "embl", "gff", "gfa", "vcf"]

START_LENGTH = 1 << 16
"""This much of a file is enough to tell."""

TAR = rb"(?s).{257}ustar(\0|  \0)"
"""The start of a POSIX or GNU tar archive."""

OFFICE = "a spreadsheet or another Office document", "Save it as plain text."

_COMMENTS = r"(?:#[^\n]*+\s*+)*+"
_FORMATS: dict[Format, str] = {
    "fasta": "[>;]",
    "fastq": "@",
    "genbank": r"LOCUS\s",
    "embl": "ID   ",
    "vcf": _COMMENTS.removesuffix("+") + r"(?:##fileformat=VCF|#CHROM\s)",
    "gfa": _COMMENTS + r"[HLPSW]\t",
    "gff": rf"##gff|{_COMMENTS}(?:[^\t\n]++\t){{3}}\d++\t\d++\t",
}
_SEND = "Send FASTA, FASTQ, GenBank, EMBL, GFF3 or GFA."
_EXPORT = "Export its sequence as FASTA."
_UNPACK = "Unpack it, and send the sequence file."
_READS = "aligned reads", "Call a consensus, and send that."
_OTHER_TEXT = {
    "<": ("HTML or XML, perhaps the error page of a failed download", _SEND),
    r"[{\[]\s*\"": ("JSON, perhaps the error of a failed download", _SEND),
    r"@(HD|SQ|RG|PG)\t[A-Z]{2}:": _READS,
    r"\{\\rtf|%PDF": ("a formatted document", "Save it as plain text."),
    "version https://git-lfs": ("a Git LFS pointer", "Fetch the file that it stands for."),
    r"\d+[ \t]+\d+[ \t]*\n|CLUSTAL|#NEXUS|# STOCKHOLM": ("a multiple alignment", _EXPORT),
    # Its names might pass for letters and position numbers.
    r"[A-Za-z]++[\d.-]\S*+\t[A-Za-z]": ("a table", _EXPORT),
}
_OTHER_BYTES = {
    rb"\xd0\xcf\x11\xe0": OFFICE,
    TAR: ("a tar archive", f"{_UNPACK} Or post it with `per=file`, or name it to `kinseq add`."),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7z or RAR archive", _UNPACK),
    rb"BAM\x01|CRAM[\x01-\x04]": _READS,
    rb"BCF\x02": ("BCF", "Convert it with `bcftools view`."),
    rb"ABIF\0|\x43\x27\x41\x1a|\t\0\0\0\x0eSnapGene": ("a trace, 2bit or SnapGene file", _EXPORT),
}


def unsupported(kind: str, remedy: str) -> BadInputError:
    return BadInputError("unsupported-format", f"The file looks like {kind}. {remedy}")


def refuse_binary(start: bytes) -> None:
    for pattern, explanation in _OTHER_BYTES.items():
        if re.match(pattern, start):
            raise unsupported(*explanation)


def format_of(start: str) -> Format | None:
    """None may be a bare sequence. Text that is known to hold none is refused."""
    start = start[:START_LENGTH].lstrip("\ufeff \t\n")
    found = next((name for name, pattern in _FORMATS.items() if re.match(pattern, start)), None)
    for pattern, explanation in _OTHER_TEXT.items():
        if found in (None, "fastq") and re.match(pattern, start):
            raise unsupported(*explanation)
    return found
