"""The paper's claims, each as a list of checks."""
