"""Adding and removing genomes, jobs, index files and the cache of open maps."""
