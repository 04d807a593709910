"""The paper's published numbers, and its claims as checks on a study."""
