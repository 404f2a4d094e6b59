"""Writing a subgraph as GFA 1."""

from collections.abc import Iterator, Mapping
from typing import Any


def write_gfa(subgraph: Mapping[str, Any]) -> Iterator[str]:
    """Tags in lower case are ours. Genomes' names hold no comma or space."""
    k = subgraph["k"]
    yield f"H\tVN:Z:1.0\tks:i:{k}\ttr:i:{subgraph['truncated']:d}\n"
    for unitig in subgraph["unitigs"]:
        tags = [f"LN:i:{len(unitig['sequence'])}", f"ds:i:{unitig['distance']}"]
        tags += [f"gn:Z:{','.join(unitig['genomes'])}"] * bool(unitig["genomes"])
        yield "\t".join(["S", str(unitig["id"]), unitig["sequence"], *tags]) + "\n"
    for link in subgraph["links"]:
        yield "L\t{source}\t{source_strand}\t{target}\t{target_strand}\t".format_map(link)
        yield f"{k - 1}M\n"
