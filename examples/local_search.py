"""A program for `command`, in plain Python: descend, kick a few spins, and keep what is no worse.

    python3 local_search.py INSTANCE SEED SOLUTION [KICKS]

The instance has a line `n m`, and then m lines `i j w`. The task is to minimise the sum of
w s[i] s[j] over spins of -1 and +1, where a line with i = j stands for w s[i]. On a graph, that
gives the largest cut.
"""

import random
import sys
from pathlib import Path

Neighbours = list[list[tuple[int, float]]]


def read(path: str) -> Neighbours:
    """Spin 0 stays +1, so a field is a coupling to it."""
    size, _, *words = Path(path).read_text().split()
    neighbours: Neighbours = [[] for _ in range(int(size) + 1)]
    for i, j, weight in zip(words[::3], words[1::3], words[2::3], strict=True):
        first, second = int(i), int(j) * (i != j)
        neighbours[first].append((second, float(weight)))
        neighbours[second].append((first, float(weight)))
    return neighbours


def search(neighbours: Neighbours, kicks: int) -> list[int]:
    free = range(1, len(neighbours))
    spins = [1, *(random.choice((-1, 1)) for _ in free)]
    fields = [sum(weight * spins[j] for j, weight in row) for row in neighbours]

    def flip(i: int) -> float:
        spins[i] *= -1
        for j, weight in neighbours[i]:
            fields[j] += 2 * weight * spins[i]
        return 2 * spins[i] * fields[i]

    def descend() -> float:
        change = 0.0
        while falls := [flip(i) for i in free if spins[i] * fields[i] > 1e-9]:
            change += sum(falls)
        return change

    descend()
    for _ in range(kicks):
        before = spins.copy(), fields.copy()
        if sum(map(flip, random.sample(free, len(free) // 10))) + descend() > 0:
            spins[:], fields[:] = before
    return spins[1:]


if __name__ == "__main__":
    instance, seed, solution, *rest = sys.argv[1:]
    random.seed(int(seed))
    answer = search(read(instance), int(rest[0]) if rest else 5)
    Path(solution).write_text("".join(f"{spin}\n" for spin in answer))
