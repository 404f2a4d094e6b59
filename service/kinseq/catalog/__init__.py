"""The catalogue of collections, references, genomes, contigs and jobs. All SQL is here."""
