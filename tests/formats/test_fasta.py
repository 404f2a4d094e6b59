import bz2
import gzip

import pytest

from kinseq import KinseqError
from kinseq.formats import text
from kinseq.formats.fasta import read_fasta, write_fasta

CLEAN = b">c1 first\nACGTACGTTA\n>c2\nGGGCATT\n"
CONTIGS = [("c1", "first", b"ACGTACGTTA"), ("c2", "", b"GGGCATT")]


@pytest.fixture(params=[1, 7, 1 << 20])
def read(request, tmp_path, monkeypatch):
    """Reads with blocks of several sizes, since no answer may depend on where one ends."""
    monkeypatch.setattr(text, "_BLOCK", request.param)

    def records(content, limit=1 << 30):
        (tmp_path / "file").write_bytes(content)
        return list(read_fasta(text.read_blocks(tmp_path / "file", limit)))

    return records


SAME_AS_CLEAN = {
    "clean": CLEAN,
    "gzip": gzip.compress(CLEAN),
    "gzip members": gzip.compress(CLEAN[:13]) + gzip.compress(CLEAN[13:]) + gzip.compress(b""),
    "CRLF": CLEAN.replace(b"\n", b"\r\n"),
    "CR": CLEAN.replace(b"\n", b"\r"),
    "no final newline": CLEAN[:-1],
    "blank lines": b"\n \n" + CLEAN.replace(b"\n", b"\n\n"),
    "ragged": b">c1 first\nA\nCGTACG\nTTA\n>c2\nGGGCAT\nT\n",
    "BOM": b"\xef\xbb\xbf" + CLEAN,
    "BOM of a joined file": CLEAN.replace(b">", b"\xef\xbb\xbf>"),
    "UTF-16": CLEAN.decode().encode("utf-16"),
    "UTF-16 LE, no BOM": CLEAN.decode().encode("utf-16-le"),
    "UTF-16 BE, no BOM": CLEAN.decode().encode("utf-16-be"),
    "spaced header": b"> c1\tfirst \nACGTACGTTA\n >c2\nGGGCATT\n",
    "comments": b";a > b\n>c1 first\n;checked\nACGTA\n ;x\nCGTTA\n>c2\nGGGCATT\n",
    "numbered": b">c1 first\n  1 ACGTA CGT\t\n  9 TA\n>c2\nGGG\xc2\xa0CATT 7\n",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_each_dialect_reads_as_the_clean_file(read, form):
    records = read(SAME_AS_CLEAN[form])
    assert [(each.name, each.description, each.letters) for each in records] == CONTIGS
    assert not any(each.warnings() for each in records)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_headers_keep_accents_and_punctuation(read, encoding):
    [record] = read(">c|1 São Paulo; a>b\nacgUN\n".encode(encoding))
    assert (record.name, record.description, record.letters) == ("c|1", "São Paulo; a>b", b"acgUN")


@pytest.mark.parametrize(
    ("content", "letters", "warning"),
    [
        (b">a\nAC--G.T\n", b"ACGT", "gaps removed (3)"),
        (b">a\nA?CXx\n", b"ANCNn", "read as N (3)"),
        (b">a\n>b\nACGT\n", b"", "is empty"),
        (b"ACGT\nAC\n", b"ACGTAC", "no header"),
    ],
)
def test_what_is_altered_is_reported(read, content, letters, warning):
    record = read(content)[0]
    [reported] = record.warnings()
    assert record.letters == letters
    assert warning in reported


def test_a_header_can_say_that_its_contig_is_circular(read):
    records = read(b">a circular=true\nA\n>b [topology=circular]\nA\n>c circular=false\nA\n")
    assert [each.circular for each in records] == [True, True, False]


@pytest.mark.parametrize(
    ("content", "code", "mentions"),
    [
        (b"", "empty-file", []),
        (b"\n;only a comment\n", "empty-file", []),
        (b">a\nACGT\n\nAC!T\n", "bad-fasta", ["Line 4", "'!'"]),
        (b">a\nACGT\nAC\xe9T\n", "bad-fasta", ["Line 3", "'é'"]),
        (b">a\nACGT\n\0\0\0", "bad-fasta", ["Line 3"]),
        (b">p\nMKVLAAGIEQ\n", "bad-fasta", ["Line 2", "protein"]),
        (b">a\nACGT>b\nACGT\n", "bad-fasta", ["Line 2", "own line"]),
        (b">a\nACGT\n>\nACGT\n", "bad-fasta", ["Line 3", "no name"]),
        (b">a\x1b[2J\nACGT\n", "bad-fasta", ["Line 1", "control"]),
        (b"data\n>a\nACGT\n", "bad-fasta", ["Line 2", "text comes before"]),
        (b"name,country\na,b\n", "bad-fasta", ["Line 1", "'>'"]),
        (b"<!DOCTYPE html>\n", "unsupported-format", ["HTML"]),
        (b"@read\nACGT\n+\nIIII\n", "unsupported-format", ["FASTQ"]),
        (b"PK\x03\x04rest", "unsupported-format", ["spreadsheet"]),
        (bz2.compress(CLEAN), "unsupported-format", ["bzip2"]),
        (gzip.compress(CLEAN)[:-5], "damaged-archive", []),
        (gzip.compress(CLEAN)[:-8] + bytes(8), "damaged-archive", []),
        (CLEAN.decode().encode("utf-16")[:-1], "bad-encoding", []),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(read, content, code, mentions):
    with pytest.raises(KinseqError) as refusal:
        read(content)
    assert refusal.value.code == code
    assert all(mention in refusal.value.detail for mention in mentions), refusal.value.detail


def test_the_size_limit_holds_after_decompression(read):
    content = b">a\n" + b"A" * 5000 + b"\n"
    assert len(read(gzip.compress(content), len(content))[0].letters) == 5000
    for limit in (len(content) - 1, 3, 100):
        with pytest.raises(KinseqError, match="KINSEQ_MAX_UPLOAD_BYTES"):
            read(gzip.compress(content), limit)


def test_what_is_written_reads_back(read):
    [record] = read(write_fasta("a b", b"ACGTn" * 40))
    assert (record.name, record.description, record.letters) == ("a", "b", b"ACGTn" * 40)
