"""Doing a study's work: jobs, the replay and the confirmatory design, in worker processes."""
