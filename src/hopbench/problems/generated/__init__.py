"""The paper's four problems, drawn at random from a size and a seed."""
