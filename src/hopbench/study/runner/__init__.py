"""What Snakemake needs to run a study: workers, the lock and fingerprints."""
