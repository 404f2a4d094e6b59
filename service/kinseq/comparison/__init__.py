"""How two genomes, or two versions of one, correspond letter by letter."""
