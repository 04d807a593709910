"""From a table and its mapping to a tidy table for each metric. Nothing here guesses."""
