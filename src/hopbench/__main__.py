"""`python -m hopbench`."""

from hopbench.cli import main

if __name__ == "__main__":
    main()
