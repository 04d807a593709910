"""What an analysis finds, as data and as words: the claims add to it, and reports read it."""
