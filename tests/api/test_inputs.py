"""Files and queries as labs have them, through the whole service."""

import pytest

import naive
import samples
import support
from samples import CLEAN, CONTIGS, SAME_AS_CLEAN, vcf
from support import problem


def letters_of(client, lab, genome):
    names = (contig.name for contig in client.contigs(lab, genome))
    return {name: client.extract(lab, genome, contig=name) for name in names}


def test_every_form_is_the_same_genome(client, lab):
    clean = client.add_genome(lab, "clean", CLEAN)
    for number, (form, content) in enumerate(SAME_AS_CLEAN.items()):
        added = client.add_genome(lab, f"g{number}", content)
        assert (added.seqcol, added.warnings) == (clean.seqcol, []), form
        assert letters_of(client, lab, added.name) == {name: each for name, _, each in CONTIGS}


def test_a_genbank_circle_is_a_circular_contig(client, lab):
    client.add_genomes(lab, samples.genbank(CONTIGS, "circular"))
    assert [contig.circular for contig in client.contigs(lab, "c2")] == [True]


@pytest.mark.parametrize(
    "kind", ["text/plain; charset=latin-1", "application/json", "multipart/mixed"]
)
def test_a_body_is_the_file_whatever_its_type(http, lab, kind):
    path = f"/v1/collections/{lab}/genomes/g?wait=true"
    assert http.put(path, content=CLEAN, headers={"content-type": kind}).json()["length"] == 17


def test_each_upload_may_be_a_form(http, client, lab, random):
    path, letters = f"/v1/collections/{lab}", naive.bases(random, 300_000)
    content = samples.STREAMS["gzip"](naive.fasta({"g": letters}))
    assert http.post(f"{path}/genomes?wait=true", files={"file": ("x.gz", content)}).is_success
    assert http.put(f"{path}/genomes/h?wait=true", files={"any": CLEAN}).is_success
    assert http.post(f"{path}/genomes/h/versions?wait=true", files={"file": b">c\nAC"}).is_success
    assert http.put(f"{path}/metadata", files={"file": b"name,a\r\ng,1"}).json()["updated"] == 1
    assert (client.extract(lab, "g"), client.extract(lab, "h")) == (letters, "AC")


def test_each_sample_of_a_vcf_is_a_genome(client, lab, random):
    chromosome = "ACGT" + naive.bases(random, 20_000)
    client.add_genome(lab, "ref", f">chr x circular=true\n{chromosome}\n>p\nGGCC\n".encode())
    content = vcf(["/bams/a.bam", "b"], "chr 2 C T . . 1 0|1", "p 1 GG G . . . 1|1")
    added = client.add_genomes(lab, samples.bgzip(content), vcf_reference="ref")
    changed = "AT" + chromosome[2:]
    assert {each.name: letters_of(client, lab, each.name) for each in added} == {
        "bams_a.bam": {"chr": changed, "p": "NGCC"},
        "b_1": {"chr": chromosome, "p": "GCC"},
        "b_2": {"chr": changed, "p": "GCC"},
    }
    assert [(each.reference, len(each.warnings)) for each in added] == [
        ("ref", 1),
        *[("ref", 0)] * 2,
    ]
    assert [contig.circular for contig in client.contigs(lab, "b_1")] == [True, False]
    # The genome that it is applied to may itself be relative.
    client.add_genome(lab, "named", vcf([], "p 3 C A . ."), vcf_reference="b_2")
    assert letters_of(client, lab, "named") == {"chr": changed, "p": "GCA"}


def test_our_own_vcf_reads_back(client, lab, random):
    letters = naive.bases(random, 5000)
    descendant = naive.mutated(random, letters, 40)
    client.add_genome(lab, "a", naive.fasta({"c": letters}))
    client.add_genome(lab, "b", naive.fasta({"c": descendant}), reference="a")
    client.add_genome(lab, "c", b"".join(client.export_variants(lab, "b")), vcf_reference="a")
    assert client.extract(lab, "c") == descendant.upper()


def test_a_small_vcf_cannot_fill_the_disk(tmp_path):
    with support.in_thread(tmp_path, max_upload_bytes=1000) as service:
        service.client.create_collection("c")
        service.client.add_genome("c", "g", b"ACGT" * 100)
        path = "/v1/collections/c/genomes?vcf_reference=g&wait=true"
        refused = service.http.post(path, content=vcf(["x", "y", "z"]))
        problem(refused, 413, "too-large", "KINSEQ_MAX_UPLOAD_BYTES")


PASTINGS = [
    lambda text: f">query 5'-x\r\n{text[:9]}\r\n{text[9:].lower()}\r\n",
    lambda text: f"5'-{text}-3'",
    lambda text: f" 5\u2032\u2013 {text[:3]}\u00a0{text[3:]} \u20133\u2019\n",
    lambda text: f"\ufeff  1 {text[:10]}\n 11 {text[10:]}",
]


def test_every_query_may_be_pasted(http, client, lab, random):
    letters = naive.bases(random, 400)
    client.add_genome(lab, "g", naive.fasta({"c": letters}))
    query, other = letters[100:131], naive.reverse_complement(letters[200:220])

    def answers(paste):
        text, pair = paste(query), {"name": "p", "forward": paste(query), "reverse": paste(other)}
        gets = {
            "pattern": ["find", "locate", "~find", "~locate", "~tree/locus", "~dawg/walk"],
            "kmer": ["graph/unitig"],
            "sequence": ["graph/subgraph", "graph/bubbles"],
        }
        posts = [
            ({"patterns": ["ACG", text]}, ["find", "locate", "~find", "~locate"]),
            ({"sequence": text}, ["align", "~align", "~mems", "~matching-statistics"]),
            ({"sequences": [text]}, ["graph/query", "~mems"]),
            ({"kmers": [text]}, ["graph/kmers"]),
            ({"pattern": text}, ["~bidirectional"]),
            ({"operations": [{"op": "locus", "pattern": text}]}, ["~tree/batch"]),
            ({"primers": [pair]}, ["amplicons"]),
        ]

        def path(route):
            return f"/v1/collections/{lab}/{route.replace('~', 'genomes/g/')}"

        sent = [http.get(path(r), params={name: text}) for name in gets for r in gets[name]]
        sent += [http.post(path(route), json=body) for body, routes in posts for route in routes]
        return [answer.raise_for_status().json() for answer in sent]

    plain = answers(str)
    assert all(answers(paste) == plain for paste in PASTINGS)


@pytest.mark.parametrize(
    ("text", "mention"),
    [
        (">a\nACGT\n>b\nACGT", "2 FASTA records"),
        (">a ACGT", "header alone"),
        ("ACGT\n>b\nACGT", "'>'"),
        ("3'-ACGT-5'", "'3'"),
        ("AC-GT", "'-'"),
        ("AC1GT", "'1'"),
        ("12", "'1'"),
    ],
)
def test_what_a_paste_cannot_mean_is_refused(http, family, text, mention):
    path = "/v1/collections/both/genomes/plain"
    problem(http.get(f"{path}/find", params={"pattern": text}), 422, "bad-pattern", mention)
    problem(http.post(f"{path}/mems", json={"sequences": [text]}), 422, "bad-pattern", mention)
