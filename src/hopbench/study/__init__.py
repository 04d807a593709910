"""A study: its config, its jobs and its stored results."""
