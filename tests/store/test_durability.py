"""Restarts, several processes, and damaged files."""

import errno
import multiprocessing

import httpx
import pytest

import naive
import support
from kinseq import KinseqError
from kinseq.store import adding
from support import eventually, problem


def many_genomes(random, count):
    letters = naive.bases(random, 20_000)
    return {f"g{number}": naive.mutated(random, letters, 2) for number in range(count)}


def start_job(service, genomes):
    service.client.create_collection("c")
    accepted = service.http.post("/v1/collections/c/genomes", content=naive.fasta(genomes))
    eventually(lambda: len(service.index_files()) > 4)  # past the founder, and busy without pause
    return accepted.json()["job"]["id"]


@pytest.mark.parametrize("ending", ["kill", "terminate"])
def test_an_accepted_upload_is_finished_by_the_next_server(tmp_path, random, ending):
    genomes = many_genomes(random, 150)
    with support.in_process(tmp_path) as service:
        job_id = start_job(service, genomes)
        getattr(service.process, ending)()
    with support.in_process(tmp_path, KINSEQ_MERGE_AFTER="1000") as service:
        progress = []
        service.client.wait(job_id, on_progress=lambda job: progress.append(job.progress))
        assert any(0 < share < 1 for share in progress)
        assert service.client.extract("c", "g149") == genomes["g149"]
        assert len(service.index_files()) == len(genomes)
        eventually(lambda: not service.staged())


def test_every_server_process_sees_each_change_at_once(tmp_path):
    with (
        support.in_process(tmp_path, "--workers", "2") as first,
        support.in_thread(tmp_path) as other,
    ):
        first.client.create_collection("c")
        for letters in ("AAAC", "GGGT"):
            first.client.add_genome("c", "g", naive.fasta({"c": letters}))
            assert other.client.extract("c", "g") == letters
            url = f"{first.url}/v1/collections/c/genomes/g/extract"
            assert {httpx.get(url).json()["sequence"] for _ in range(6)} == {letters}
            other.client.delete_genome("c", "g")
            assert {httpx.get(url).status_code for _ in range(6)} == {404}


def test_a_killed_build_fails_its_job_and_the_next_one_runs(tmp_path, random):
    others = set(multiprocessing.active_children())
    with support.in_thread(tmp_path) as service:
        job_id = start_job(service, many_genomes(random, 400))
        (set(multiprocessing.active_children()) - others).pop().kill()
        with pytest.raises(KinseqError, match="killed"):
            service.client.wait(job_id)
        assert (service.index_files(), service.staged()) == (set(), [])
        assert service.client.add_genome("c", "g", b">a\nACGT\n").length == 4


def test_a_full_disk_fails_the_job_and_leaves_nothing(service, lab, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = service.index_files()
    monkeypatch.setattr(adding._Addition, "commit", fail)
    refused = service.http.put(f"/v1/collections/{lab}/genomes/g?wait=true", content=b">a\nAC\n")
    problem(refused, 507, "disk-full")
    assert (service.index_files(), service.staged()) == (before, [])


@pytest.mark.parametrize("damage", ["missing", "truncated", "altered"])
def test_a_damaged_index_names_its_genome_and_the_rest_serve(service, lab, damage):
    service.client.add_genome(lab, "sound", b">a\nGGGG\n")
    before = service.index_files()
    service.client.add_genome(lab, "broken", b">a\nACGT\n")
    [path] = service.index_files() - before
    content = path.read_bytes()
    path.unlink()
    if damage != "missing":
        path.write_bytes(content[:-64] + (b"\xff" * 64 if damage == "altered" else b""))
    answer = service.http.get(f"/v1/collections/{lab}/genomes/broken/find?pattern=A")
    problem(answer, 500, "unreadable-index", "'broken'")
    assert service.client.extract(lab, "sound") == "GGGG"
    service.client.delete_genome(lab, "broken")


def test_more_genomes_than_open_maps_all_answer(tmp_path, random):
    genomes = many_genomes(random, 6)
    with support.in_thread(tmp_path, open_indexes=1) as service:
        service.client.create_collection("c")
        service.client.add_genomes("c", naive.fasta(genomes))
        for _ in range(2):
            assert {name: service.client.extract("c", name) for name in genomes} == genomes


def test_a_known_genome_is_queried_without_the_catalogue(client, family, monkeypatch):
    expected = client.find("both", "relative", "ACG")
    monkeypatch.delattr("kinseq.catalog.database.Database.reading")
    assert client.find("both", "relative", "ACG") == expected
