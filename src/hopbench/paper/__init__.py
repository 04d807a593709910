"""All that is about the paper that proposed SD-DDF: its numbers, its claims and our article."""
