import csv
import gzip

import naive
import samples
from command import column, kinseq
from samples import CLEAN, CONTIGS


def test_a_genome_is_named_without_its_files_endings(remote, tmp_path):
    files = {
        "a.v2.gbk.xz": samples.STREAMS["xz"](samples.genbank(CONTIGS)),
        "b.fq.ZST": samples.zstandard(samples.fastq(CONTIGS)),
        "c.fa.zip": samples.COMPRESSIONS["zip"](CLEAN),
        "GCF_1.1.zip": samples.COMPRESSIONS["zip"](samples.gff(CONTIGS)),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    added = kinseq("add", "named", *(tmp_path / name for name in files))
    assert column(added, 0) == ["a.v2", "b", "c", "GCF_1.1"]
    assert len({genome.seqcol for genome in remote.genomes("named")}) == 1


def test_a_folder_gives_its_best_kind_of_file(remote, tmp_path):
    (tmp_path / "a.gbff").write_bytes(samples.genbank(CONTIGS))
    (tmp_path / "b.embl.gz").write_bytes(gzip.compress(samples.embl(CONTIGS)))
    (tmp_path / "reads.fastq").write_bytes(samples.fastq(CONTIGS))
    (tmp_path / "calls.vcf").write_bytes(samples.vcf(["s", "t"], "c2 1 G T . . 0 1"))
    added = kinseq("add", "folder", tmp_path)
    assert column(added, 0) == ["a", "b"]
    assert "skipped 2" in added.stderr
    assert column(kinseq("add", "folder", tmp_path, "--vcf-reference", "a"), 0) == ["s", "t"]
    assert remote.extract("folder", "t", contig="c2") == "TGGCATT"
    assert "--vcf-reference" in kinseq("add", "folder", tmp_path / "calls.vcf", status=1).stderr


def test_queries_may_be_pasted_or_in_any_format(remote, tmp_path, random):
    letters = naive.bases(random, 300)
    remote.create_collection("pasted")
    remote.add_genome("pasted", "g", letters.encode())
    (tmp_path / "q.gb").write_bytes(samples.genbank([("q", "", letters[:40])]))
    for query in [tmp_path / "q.gb", f">q one\n{letters[:20]}\n{letters[20:40].lower()}"]:
        assert kinseq("mems", "pasted", "g", query).stdout.split("\n")[1].startswith("q\t0\t40\t")
    left, right = letters[:20], naive.reverse_complement(letters[100:120])
    (tmp_path / "primers.csv").write_text(f"p,5'-{left}-3',5' {right[:9]} {right[9:]} 3'\n")
    assert "\t0\t120\t" in kinseq("pcr", "pasted", tmp_path / "primers.csv").stdout


def contents(client, collection):
    return {
        genome.name: (genome.seqcol, [c.circular for c in client.contigs(collection, genome.name)])
        for genome in client.genomes(collection)
    }


def test_an_export_reads_back_and_runs_no_formula(remote, tmp_path):
    formulas = ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", "'=1", '=A1\t"\n=B1']
    metadata = {f"f{number}": each for number, each in enumerate(formulas)}
    metadata |= {"=field": "x\t=1", "name": "São", "id": "007", "ct": "-1.5e3", "quote": '"=1"'}
    remote.create_collection("old")
    remote.add_genome("old", "a", CLEAN)
    remote.add_genome("old", "b", b">x first\nacguN\n")
    remote.update_genome("old", "b", b">x second\nacguNR\n", note="=polished")
    remote.patch_genome("old", "a", metadata=metadata, circular=["c2"])
    out = tmp_path / "out"
    kinseq("export", "old", out, "--all-versions")
    assert (out / "b.fasta").read_bytes() == b">x second\nacguNR\n"
    assert (out / "versions/b.v1.fasta").read_bytes() == b">x first\nacguN\n"
    for table in (out / "metadata.tsv", out / "versions/versions.tsv"):
        with table.open(encoding="utf-8", newline="") as file:
            cells = [cell for row in csv.reader(file, delimiter="\t") for cell in row]
        assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} <= {"-1.5e3"}
    assert "'=polished" in cells
    kinseq("add", "new", *out.glob("*.fasta"))
    kinseq("metadata", "new", out / "metadata.tsv")
    assert contents(remote, "new") == contents(remote, "old")
    assert [genome.metadata for genome in remote.genomes("new")] == [metadata, {}]
    assert "not empty" in kinseq("export", "old", out, status=1).stderr
    kinseq("export", "old", tmp_path / "some", "--where", "id=007")
    assert {file.name for file in (tmp_path / "some").iterdir()} == {"a.fasta", "metadata.tsv"}
