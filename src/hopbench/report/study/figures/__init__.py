"""A study's figures, and the panels from which they are made."""
