"""The report of a replication: an article, and an appendix."""
