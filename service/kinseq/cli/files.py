"""Which files `kinseq add` takes from a folder, and what it calls their genomes."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from kinseq.cli.output import note
from kinseq.errors import BadInputError, quoted
from kinseq.names import genome_name

_COMPRESSED = re.compile(r"\.(b?gz|bz2|xz|zstd?|zip)$", re.IGNORECASE)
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


def _unpacked(file: Path) -> Path:
    return Path(_COMPRESSED.sub("", file.name))


def _in_folder(folder: Path, groups: list[list[str]]) -> list[Path]:
    within = [each for each in sorted(folder.rglob("*")) if each.is_file()]
    visible = [each for each in within if not each.name.startswith(".")]
    for group in groups:
        taken = [f for f in visible if {f.suffix.lower(), _unpacked(f).suffix.lower()} & set(group)]
        if not taken:
            continue
        if skipped := sorted(set(visible) - set(taken)):
            note(
                f"{folder}: skipped {len(skipped):,} not named as {', '.join(group)}, such as "
                f"{skipped[0].name}. Name a file to add it."
            )
        return taken
    endings = ", ".join(group[0] for group in groups)
    raise BadInputError("no-files", f"{folder} holds no file with an ending such as {endings}.")


def files_in(paths: Iterable[Path], *, are_vcf: bool) -> list[Path]:
    """The files named, and those in the folders named, at any depth."""
    groups = [[".vcf"]] if are_vcf else _SEQUENCES
    found = (_in_folder(path, groups) if path.is_dir() else [path] for path in paths)
    return list(dict.fromkeys(file for files in found for file in files))


def names_of(files: Sequence[Path]) -> dict[Path, str]:
    owners: dict[str, Path] = {}
    for file in files:
        unpacked = _unpacked(file)
        # In GCF_000013465.1.zip, the version is no ending.
        is_whole = file.suffix.lower() == ".zip" and not unpacked.suffix[1:2].isalpha()
        name = genome_name(unpacked.name if is_whole else unpacked.stem)
        if owners.setdefault(name, file) != file:
            raise BadInputError(
                "duplicate-name",
                f"{owners[name]} and {file} would both be genome {quoted(name)}. Add them one at "
                "a time with --name.",
            )
    return {file: name for name, file in owners.items()}
