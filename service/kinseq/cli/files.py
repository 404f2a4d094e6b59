"""Which files `kinseq add` takes from a folder or an archive, and what it calls their genomes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath

from kinseq.cli.output import note
from kinseq.errors import BadInputError, blaming, quoted
from kinseq.formats.tar import is_tar, read_members
from kinseq.names import genome_name_of_file, without_compression

# A folder is searched for the first of these groups that it has. Pipelines leave reads, graphs and
# annotated copies beside an assembly's FASTA, and those must not become genomes too.
_SEQUENCES = [
    [".fa", ".fas", ".fasta", ".fna", ".fsa", ".seq"],
    [".gb", ".gbk", ".gbff", ".gbf", ".genbank", ".embl"],
    [".gff", ".gff3"],
    [".gfa"],
    [".fq", ".fastq"],
    [".zip"],
]


@dataclass(frozen=True)
class InputFile:
    """A file to add, which is on disk or within a tar archive."""

    path: PurePath
    """Its path on disk, or else its name within the archive."""
    archive: Path | None = None
    member_number: int = 0
    """Its place among the archive's members. An archive may hold one name several times."""

    def __str__(self) -> str:
        return f"{quoted(str(self.path))} in {self.archive}" if self.archive else str(self.path)


def _has_ending(file: PurePath, endings: list[str]) -> bool:
    return file.suffix.lower() in endings or without_compression(file).suffix.lower() in endings


def _is_hidden(file: PurePath) -> bool:
    return file.name.startswith(".")


def _best_kind(files: list[InputFile], groups: list[list[str]], place: Path) -> list[InputFile]:
    """Returns the files of the first group that has any, and tells the user of the others."""
    for group in groups:
        taken = [file for file in files if _has_ending(file.path, group)]
        if not taken:
            continue
        if skipped := [file for file in files if not _has_ending(file.path, group)]:
            remedy = "Unpack a file to add it." if skipped[0].archive else "Name a file to add it."
            note(
                f"{place}: skipped {len(skipped):,} not named as {', '.join(group)}, such as "
                f"{quoted(skipped[0].path.name)}. {remedy}"
            )
        return taken
    endings = ", ".join(group[0] for group in groups)
    raise BadInputError("no-files", f"{place} holds no file with an ending such as {endings}.")


def _in_folder(folder: Path) -> list[InputFile]:
    within = sorted(folder.rglob("*"))
    return [InputFile(each) for each in within if each.is_file() and not _is_hidden(each)]


def _in_archive(archive: Path) -> list[InputFile]:
    """Lists an archive's visible files, in their stored order.

    This reads the whole archive once before the uploads read it again. The choice of files depends
    on all their names, and damage or a repeated name should be found before anything is added.
    """
    files, links, hidden = [], [], []
    with blaming(archive):
        for number, member in enumerate(read_members(archive)):
            if _is_hidden(member.path):
                hidden.append(member.path)
            elif member.content is None:
                links.append(member.path)
            else:
                files.append(InputFile(member.path, archive, number))
    for kind, paths in (("hidden", hidden), ("stored as links or special files", links)):
        if paths:
            note(f"{archive}: skipped {len(paths):,} {kind}, such as {quoted(str(paths[0]))}.")
    return files


def files_in(paths: Iterable[Path], *, are_vcf: bool) -> list[InputFile]:
    """Returns the files named, and those at any depth in the folders and tar archives named."""
    groups = [[".vcf"]] if are_vcf else _SEQUENCES
    files: list[InputFile] = []
    for path in dict.fromkeys(paths):
        if path.is_dir():
            files += _best_kind(_in_folder(path), groups, path)
        elif is_tar(path):
            files += _best_kind(_in_archive(path), groups, path)
        else:
            files.append(InputFile(path))
    return list(dict.fromkeys(files))


def names_of(files: Sequence[InputFile]) -> dict[InputFile, str]:
    """Returns the name of each file's genome, and refuses two files that would share one."""
    owners: dict[str, InputFile] = {}
    for file in files:
        with blaming(str(file)):
            name = genome_name_of_file(file.path)
        owner = owners.setdefault(name, file)
        if owner != file:
            advice = "Unpack them, and add" if owner.archive or file.archive else "Add"
            raise BadInputError(
                "duplicate-name",
                f"{owner} and {file} would both be genome {quoted(name)}. {advice} them one at "
                "a time with --name.",
            )
    return {file: name for name, file in owners.items()}
