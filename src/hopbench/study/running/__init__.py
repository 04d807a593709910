"""Doing a study's work: its jobs and their replay, in worker processes."""
