"""When merged indexes are made, replaced and dropped."""

import pytest

import naive
import support
from kinseq.store.roster import Rosters
from support import eventually, problem


@pytest.fixture
def letters(random):
    return naive.bases(random, 3000)


def add(client, collection, letters, names):
    client.add_genomes(collection, naive.fasta({f"g{name}": letters for name in names}))


def unmerged(client, collection):
    [reference] = client.references(collection)
    return reference.unmerged


def merge_jobs(client, collection):
    return [job for job in client.jobs() if (job.kind, job.collection) == ("merge", collection)]


def test_merges_start_by_themselves_but_not_for_every_genome(client, lab, letters):
    add(client, lab, letters, range(7))
    assert client.find_across(lab, letters[:40]).count == unmerged(client, lab) == 7
    assert not merge_jobs(client, lab)
    add(client, lab, letters, range(7, 40))
    eventually(lambda: not unmerged(client, lab))
    add(client, lab, letters, range(40, 48))
    assert len(merge_jobs(client, lab)) == 1  # too small a share, until somebody searches
    assert client.find_across(lab, letters[:40]).count == 48
    eventually(lambda: not unmerged(client, lab))
    assert len(merge_jobs(client, lab)) == 2


def test_files_are_accounted_for_and_none_is_left_behind(service, client, lab, letters):
    before = service.index_files()

    def stored():
        eventually(
            lambda: (
                client.collection(lab).index_bytes
                == sum(
                    file.stat().st_size for file in service.index_files() - before if file.exists()
                )
            )
        )
        return len(service.index_files() - before)

    add(client, lab, letters, range(3))
    assert service.http.post(f"/v1/collections/{lab}/merge").status_code == 202
    eventually(lambda: not unmerged(client, lab))
    assert stored() == 4
    for name, files in [("g2", 3), ("g1", 1)]:
        client.delete_genome(lab, name)
        client.merge(lab)
        assert stored() == files
    add(client, lab, letters, range(3))
    client.merge(lab)
    client.delete_collection(lab)
    assert service.index_files() == before


def test_a_name_that_is_used_again_does_not_inherit_hits(client, lab, letters):
    add(client, lab, letters, range(5))
    client.merge(lab)
    client.delete_genome(lab, "g4")
    add(client, lab, letters[100:], [4])
    assert list(client.find_across(lab, letters[:40]).genomes) == ["g0", "g1", "g2", "g3"]


@pytest.mark.parametrize(
    "damage", [lambda file: file.write_bytes(b"x"), lambda file: file.unlink()]
)
def test_a_damaged_merged_index_is_dropped_and_answers_stay_right(
    service, client, lab, letters, damage
):
    add(client, lab, letters, range(4))
    before = service.index_files()
    client.merge(lab)
    damage(*service.index_files() - before)
    assert client.find_across(lab, letters[:40]).count == unmerged(client, lab) == 4
    assert service.index_files() == before


def test_a_damaged_genome_is_named_and_does_not_stop_a_merge(service, client, lab, letters):
    add(client, lab, letters, range(4))
    before = service.index_files()
    add(client, lab, letters, [4])
    (service.index_files() - before).pop().write_bytes(b"x")
    client.merge(lab)
    assert unmerged(client, lab) == 1
    problem(
        service.http.get(f"/v1/collections/{lab}/find?pattern=ACGT"),
        500,
        "unreadable-index",
        "'g4'",
    )


def test_a_genome_that_is_deleted_under_a_search_is_left_out(client, lab, letters, monkeypatch):
    add(client, lab, letters, range(3))
    get = Rosters.get

    def get_then_delete(*arguments):
        roster = get(*arguments)
        client.delete_genome(lab, "g1")
        return roster

    monkeypatch.setattr(Rosters, "get", get_then_delete)
    assert list(client.find_across(lab, letters[:40]).genomes) == ["g0", "g2"]


def test_another_process_sees_each_change_at_once(service, client, lab, letters):
    with support.in_thread(service.data_dir) as other:
        for change, expected in [
            (lambda: add(client, lab, letters, range(4)), 4),
            (lambda: client.merge(lab), 4),
            (lambda: add(client, lab, letters, [4]), 5),
            (lambda: client.delete_genome(lab, "g0"), 4),
        ]:
            change()
            assert other.client.find_across(lab, letters[:40]).count == expected
