"""A study on disk: writing it, reading it, and checking it."""
