import gzip

import naive
from command import column, kinseq


def test_a_session_without_a_server(tmp_path):
    content = b">c1 [first]\nacGAATTCn\n>c2\nGGGCATT\n"
    (tmp_path / "my genome.fa.gz").write_bytes(gzip.compress(content))
    here = {"KINSEQ_DATA_DIR": str(tmp_path / "data")}
    assert "no data directory" in kinseq("list", status=1, **here).stderr
    assert column(kinseq("add", "lab", tmp_path / "my genome.fa.gz", **here), 0) == ["my_genome"]
    assert kinseq("extract", "lab", "my_genome", **here).stdout.encode() == content


def test_an_outbreak_is_added_queried_and_removed(tmp_path, url):
    kinseq("simulate", tmp_path, "--genomes", 3, "--length", 20_000, "--edits", 3)
    (tmp_path / "notes.txt").write_text("not a genome")
    added = kinseq("add", "ward", tmp_path, "--url", url)
    assert column(added, 4) == ["", "founder", "founder", "founder"]
    assert "notes.txt" in added.stderr

    def ask(*arguments, **options):
        return kinseq(*arguments, KINSEQ_URL=url, **options)

    letters = "".join((tmp_path / "isolate-002.fasta").read_text().splitlines()[1:])
    hits = naive.Genome({"chromosome": letters}).hits("GATTA", "reverse")
    query = ["ward", "GATTA", "-g", "isolate-002", "--strand", "reverse"]
    assert column(ask("find", *query), 2) == [str(len(hits))]
    assert column(ask("locate", *query), 2) == [str(hit["start"]) for hit in hits]
    region = ask("extract", "ward", "isolate-002", "--start", 5, "--end", 25).stdout
    assert region == f">chromosome start=5 end=25\n{letters[5:25]}\n"
    assert column(ask("list", "ward", "founder"), 1) == ["20000"]

    assert "'isolate-003'?" in ask("remove", "ward", "founder", "isolate-3", status=1).stderr
    ask("remove", "ward", "isolate-001")
    assert column(ask("list", "ward"), 0) == ["founder", "isolate-002", "isolate-003"]
    ask("remove", "ward", status=2)
    ask("remove", "ward", "--all")
    assert "ward" not in column(ask("list"), 0)


def test_one_bad_file_does_not_stop_the_others(tmp_path, url):
    (tmp_path / "bad.fa").write_text(">a\nAC!T\n")
    (tmp_path / "good.fa").write_text(">x/1\nAC-GT\n>y\nGG\n")
    done = kinseq("add", "mixed", tmp_path, "--per-record", "--url", url, status=1)
    assert column(done, 0) == ["x_1", "y"]
    assert "bad.fa: Line 2" in done.stderr
    assert "x_1: Record 'x/1' had alignment gaps" in done.stderr


def test_files_that_would_share_a_name_are_refused_first(tmp_path, url):
    for name in ("a.fa", "a.fasta"):
        (tmp_path / name).write_text(">a\nACGT\n")
    assert "--name" in kinseq("add", "twins", tmp_path, "--url", url, status=1).stderr
    kinseq("list", "twins", "--url", url, status=1)


def test_a_bad_setting_or_directory_is_one_line(tmp_path):
    assert "KINSEQ_SIMD" in kinseq("serve", status=2, KINSEQ_SIMD="mmx").stderr
    (tmp_path / "file").touch()
    assert "cannot be used" in kinseq("serve", "--data-dir", tmp_path / "file", status=1).stderr


def test_the_demo_prints_answers():
    printed = kinseq("demo", "--no-serve", KINSEQ_SIMD="portable").stdout
    assert "portable kernels" in printed
    assert "chromosome 500000-500024 +" in printed


def test_the_tree_and_what_it_finds(tmp_path, url):
    (tmp_path / "g.fa").write_text(">=c\nCCGATTACATTGATTACAGG\n")
    (tmp_path / "reads.fa").write_text(">r1 first\nTGATTACAN\n>r2\nAAAAAAAA\n")
    kinseq("add", "trees", tmp_path / "g.fa", "--url", url)

    def ask(command, *arguments, **options):
        return kinseq(command, "trees", "g", *arguments, KINSEQ_URL=url, **options)

    assert column(ask("tree"), 4) == ["", "$", "$", "A", "C", "G", "T"]
    below = ask("tree", "--pattern", "GATT", "--levels", 3)
    assert column(below, 4) == ["GATTACA", "GATTACAGG$", "GATTACATTGATTACAGG$"]
    assert "not a node" in ask("tree", "--node", "0-3", status=1).stderr
    for query, name in [(tmp_path / "reads.fa", "r1"), ("tgattaca" + "N" * 300, "query")]:
        assert ask("mems", query, "-l", 6).stdout.splitlines()[1:] == [
            f"{name}\t0\t8\t1\t'=c\t10\t18\t+"
        ]
    assert "No such file" in ask("mems", "reads.fq", status=1).stderr
    assert column(ask("repeats", "-l", 7), 4) == ["2", "11", "2", "11"]


def test_a_collection_is_annotated_searched_and_amplified(tmp_path, random):
    here = {"KINSEQ_DATA_DIR": str(tmp_path / "data"), "KINSEQ_MERGE_AFTER": "2"}
    letters = naive.bases(random, 3000)
    genomes = {"a": letters, "b": letters[:1005] + "N" + letters[1006:], "c": letters + "A"}
    forward, reverse = letters[1000:1020], naive.reverse_complement(letters[1180:1200])
    (tmp_path / "all.fa").write_bytes(naive.fasta(genomes))
    (tmp_path / "table.csv").write_text("Sample,ward\na,4\nb,4\nc,5\nd,6\n")
    (tmp_path / "primers.tsv").write_text(f"=assay\t{forward}\t{reverse}\n")
    kinseq("add", "lab", tmp_path / "all.fa", "--per-record", **here)
    assert not list((tmp_path / "data/staging").glob("*/*"))  # the command saw its merge out
    assert "'d'" in kinseq("metadata", "lab", tmp_path / "table.csv", **here).stderr
    assert column(kinseq("list", "lab", "--where", "ward>4", **here), 0) == ["c"]
    found = kinseq("find", "lab", forward, "G" * 30, "-m", 1, **here)
    assert list(zip(column(found, 1), column(found, 2), strict=True)) == [
        ("a", "1"),
        ("c", "1"),
        ("", "0"),
    ]
    bed = kinseq("locate", "lab", reverse, "-g", "b", "-g", "c", "--format", "bed", **here).stdout
    assert bed == "b\t1180\t1200\tb\t0\t-\nc\t1180\t1200\tc\t0\t-\n"
    done = kinseq("pcr", "lab", tmp_path / "primers.tsv", "--where", "ward=4", **here)
    assert done.stdout.splitlines()[1:] == [
        "a\t'=assay\tamplified\ta\t1000\t1200\t+\t200\t0\t0",
        "b\t'=assay\tmasked" + "\t" * 7,
    ]
    assert (
        "all.fa: There are no primers" in kinseq("pcr", "lab", tmp_path / "all.fa", status=1).stderr
    )


def test_the_graph_commands(tmp_path, url, random):
    letters = naive.bases(random, 130)
    changed = letters[:60] + naive.reverse_complement(letters[60]) + letters[61:]
    (tmp_path / "all.fa").write_bytes(naive.fasta({"a": letters, "b": changed}))
    kinseq("add", "snp", tmp_path / "all.fa", "--per-record", "--url", url)

    def ask(command, *arguments, **options):
        return kinseq("graph", command, "snp", *arguments, KINSEQ_URL=url, **options)

    assert column(ask("build"), 1) == ["131"]
    assert column(ask("summary", "-g", "b"), 1) == ["100"]
    assert column(ask("kmer", letters[:31], changed[40:71], "A" * 31), 1) == ["a,b", "b", ""]
    assert sorted(column(ask("kmer", letters[29:60], "--neighbours"), 2)) == [
        "a",
        "a,b",
        "a,b",
        "b",
    ]
    assert "k is 31" in ask("kmer", "ACGT", status=1).stderr
    assert column(ask("query", tmp_path / "all.fa"), 3) == ["100", "69", "69", "100"]
    assert column(ask("query", changed, "--runs"), 3) == ["a,b", "b", "a,b"]
    assert ask("unitig", letters[2:33]).stdout.split()[-1] == letters[:60]
    assert [line[0] for line in ask("subgraph", letters).stdout.splitlines()] == list("HSSSSLLLL")
    assert column(ask("bubbles", letters), 4) == [letters[29:92], changed[29:92]]
    marker = "".join(ask("markers", "--present-in", "b").stdout.splitlines()[1:])
    assert changed[30:91] in (marker, naive.reverse_complement(marker))


def test_alignments_in_each_format(tmp_path, url, random):
    letters = naive.bases(random, 50) + "ACGTA" + naive.bases(random, 45)
    (tmp_path / "g.fa").write_text(">c\n" + letters)
    kinseq("add", "gapped", tmp_path / "g.fa", "--url", url)
    query = naive.reverse_complement(letters[10:52] + letters[53:80])

    def ask(*options):
        return kinseq("align", "gapped", query, *options, KINSEQ_URL=url)

    assert ask().stdout.splitlines()[:5] == [
        "query  g:c:10-80 (-)  query 0-69  score 62  identity 98.6%",
        "",
        f"query          69 {letters[10:52]}-{letters[53:70]} 10",
        " " * 18 + "|" * 42 + " " + "|" * 17,
        f"genome         10 {letters[10:70]} 70",
    ]
    blast = "query g:c 98.571 70 0 1 1 69 80 11 1.4e-33 122.9"
    assert ask("--format", "blast").stdout.split() == blast.split()
    paf = "query 69 0 69 - c 100 10 80 69 70 255 NM:i:1 AS:i:62 gn:Z:g cg:Z:42=1D27="
    assert ask("--format", "paf").stdout.split() == paf.split()
    assert "No alignment" in ask("--min-score", 63).stderr


def test_a_genome_is_updated_and_its_versions_are_read(tmp_path, url):
    def ask(*arguments, **options):
        return kinseq(*arguments, KINSEQ_URL=url, **options)

    (tmp_path / "g.fa").write_text(">c\nGGGGACGTCA\n")
    (tmp_path / "edits").write_text('{"edits": [{"start": 4, "end": 6, "sequence": ""}]}')
    ask("add", "passage", tmp_path / "g.fa")
    assert column(ask("update", "passage", "g", tmp_path / "edits", "--note", "=x"), 1) == ["2"]
    stale = ask("update", "passage", "g", tmp_path / "g.fa", "--base-version", 1, status=1)
    assert "at version 2" in stale.stderr
    assert column(ask("history", "passage", "g"), 1) == ["10", "8"]
    assert "c\t4\t.\tGAC\tG\t" in ask("variants", "passage", "g", "--from", 1).stdout
    assert column(ask("variants", "passage", "g", "--from", 1, "--format", "tsv"), 0) == [
        "deletion"
    ]
    assert column(ask("liftover", "passage", "g", 4, 9, "--from", 1), 3) == ["", "7"]
    assert ask("extract", "passage", "g", "--version", 1).stdout == ">c\nGGGGACGTCA\n"
    assert column(ask("find", "passage", "GGGAC", "-g", "g", "--version", 1), 2) == ["1"]
    assert column(ask("locate", "passage", "GGGAC", "-g", "g", "--version", 1), 1) == ["1"]
    ask("find", "passage", "GGGAC", "--version", 1, status=2)
