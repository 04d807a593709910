"""Damage files of every format at random, and feed in hostile ones.

Each must be read or refused: no traceback, no hang and no runaway memory.
Usage: python benchmarks/fuzz_formats.py [MUTANTS_A_SAMPLE [SEED]]
"""

import gzip
import io
import logging
import random
import resource
import signal
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from common import against, run, table
from scipy import sparse

from hopbench.errors import HopbenchError
from hopbench.formats import FORMATS, load_problem

SLOWEST, PATIENCE = 2.0, 10  # seconds of CPU for one file; and when it is given up as a hang
MOST_MEGABYTES = 1000


def _saved(save: Any, array: Any) -> bytes:
    buffer = io.BytesIO()
    save(buffer, array)
    return buffer.getvalue()


ROWS = "1 2 3\n2 3 -1.5\n3 4 2\n4 1 1e-3\n"
NODES = '<node id="a"/><node id="b"/>'
SAMPLES: list[tuple[str, str | bytes]] = [
    ("gset", "4 4\n" + ROWS),
    ("gset", gzip.compress(f"4 4\n{ROWS}".encode(), mtime=0)),
    ("edges", '# c\nTitle\n,source,target,weight\n0,"a b",#c,"1,5"\n1,#c,d,2\n2,d,"a b",3\n'),
    ("edges", "left\tright\na\tb\nb\tc\n#c\ta # note\nd\n"),
    ("edges", "0,1,2\n0,1,3\n1,2,4\n2,0,5\n"),
    ("edges", "(0, 1, 3)\n(1, 2, 4)\n(2, 0, 5)\n"),
    ("edges", "(0, 0) b {'weight': 2}\nb c {}\nc (0, 0) {'weight': np.int64(3)}\n"),
    ("adjlist", "#x\n# GMT y\n# \na b c\nb c\nc\n"),
    ("adjlist", "#x\n# GMT y\n# \na 2\nb {'weight': 1}\nc {}\nb 0\nc 0\n"),
    ("metis", "% c\n3 2 11\n1 2 5\n1 1 5 3 6\n1 2 6\n"),
    ("dimacs", "c x\np edge 3 6\nn 1 4\nd 2 L2\ne 1 2\ne 1 3\ne 2 3\n"),
    ("gml", 'graph [\nnode [ id 0 label "a" ]\nnode [ id 1 ]\nedge [ source 0 target 1 w 2 ]\n]'),
    ("graphml", f'<graphml><graph>{NODES}<edge source="a" target="b"/></graph></graphml>'),
    ("gexf", f'<gexf><graph><nodes count="2">{NODES}</nodes><edges/></graph></gexf>'),
    ("pajek", '*Vertices 3\n1 "a b" 0 0\n2 c\n3 d\n*Arcs\n1 2 3 c Red\n*Edgeslist\n3 1 2\n'),
    ("pajek", "*Vertices 3\n*Matrix\n0 1 2\n1 0 3\n2 3 0\n"),
    ("nodelink", '{"nodes": [{"id": 1}, {"id": "b"}], "links": [{"source": 1, "target": "b"}]}'),
    ("dot", 'strict graph G { edge [weight=2] a:n -- {b <c>} -- "d" + "e" [w=1]; /* x */ }'),
    ("matrixmarket", "%%MatrixMarket matrix coordinate real general\n4 4 4\n" + ROWS),
    ("matrixmarket", "%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n2\n0\n3\n0\n"),
    ("matrix", ",a,b,c\na,,1,2\nb,1,,inf\nc,2,3,\n"),
    ("matrix", ",1,2,3\n1,,4,5\n2,4,,6\n3,5,6,\n"),
    ("matrix", "4\na\nb 3\nc 7 5\nd 6 8 4\n"),
    ("matrix", "3 7 6\n5 8\n4\n"),
    ("matrix", _saved(np.save, 1 - np.eye(3))),
    ("matrix", _saved(sparse.save_npz, sparse.csr_array(1 - np.eye(3)))),
    ("qs", "# ObjectiveOffset 7\n4 4\n" + ROWS),
    ("orlib", "1\n4 4\n" + ROWS),
    ("qbsolv", "c x\np qubo 0 3 1 2\n0 0 1\n0 1 2\n1 2 -3\n"),
    ("coo", "# vartype=SPIN\n0 0 1\n0 1 2\n1 2 -3\n"),
    (
        "dimod",
        '{"variable_labels": ["a", [1, 2]], "variable_type": "SPIN", "offset": 1, '
        '"linear_biases": [1, 2], "quadratic_biases": [3], "quadratic_head": [0], '
        '"quadratic_tail": [1]}',
    ),
    ("tsplib", "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1 2\n2 3 4\n3 5 6\nEOF"),
    ("coordinates", "Stops\nname;lat;lon\na;0;0\nb;1,5;0\nc;1;1\nd;0;2\n"),
]
WORDS = [*"\n\n \t,;|\"'#%*-.:<>()[]{}\\017x", "", "", "nan", "inf", "-1", "1e99", "1e-320", "--"]
WORDS += [
    "9" * 25,
    "9" * 5000,
    "é",
    "٣",
    "²",
    "−",
    "\xa0",
    "\f",
    "\0",
    "\n1 1 1\n",
    "null",
    "\\ud800",
]

LONG = 1_000_000
HOSTILE = {
    "XML entities": '<!DOCTYPE graphml [<!ENTITY e0 "x">'
    + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    + "]><graphml>&e12;</graphml>",
    "an external entity": '<!DOCTYPE gexf [<!ENTITY e SYSTEM "absent.txt">]><gexf>&e;</gexf>',
    "nested XML": "<graphml>" + "<graph>" * LONG,
    "nested GML": "graph [ " + "a [ " * (LONG // 4),
    "nested DOT": "graph " + "{" * LONG,
    "nested JSON": '{"links": [], "nodes": ' + "[" * LONG,
    "a product of subgraphs": "graph {{ {{ {0} }} -- {{ {0} }} }}".format(
        " ".join(map(str, range(30_000)))
    ),
    "a long word of digits": "1" * LONG + "x 2 3\n1 2 3 4\n",
    "a huge Gset header": "999999999999 1\n1 2 1\n",
    "a huge Pajek header": "*Vertices 999999999999\n*Edges\n",
    "a huge qbsolv header": "p qubo 0 999999999999 0 0\n",
    "a huge dense header": "%%MatrixMarket matrix array real general\n999999 999999\n",
    **{f"a long run of {text!r}": text * LONG + "x" for text in ' \n\t,;#%([{<"1'},
    **{
        f"a long run of {text!r}": text * (LONG // 10) + "x" for text in ("a {", "/*", "<!", "# \n")
    },
}


def mutant(content: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(content))
        end = start + rng.choice([0, 0, 1, 1, 2, 6, 20, 1000])
        piece = content[(at := rng.randint(0, len(content))) : at + rng.randint(1, 20)]
        patch = rng.choice([rng.choice(WORDS).encode()] * 3 + [piece, rng.randbytes(1)])
        content = content[:start] + patch + content[end:]
    return content


def _give_up(*_: object) -> None:
    sys.exit(f"a hang:\n{''.join(traceback.format_stack()[-4:-1])}")


def attempt(path: Path, content: bytes, **options: Any) -> tuple[str, float]:
    """Return "read", "refused" or "failed", and the seconds of CPU that it took."""
    path.write_bytes(content)
    outcome, start = "read", time.process_time()
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        with warnings.catch_warnings(action="error"):
            load_problem(path, **options)
    except HopbenchError:
        outcome = "refused"
    except (Exception, SystemExit):
        outcome = "failed"
        print(content[:300], options, traceback.format_exc(-2), file=sys.stderr)
    signal.setitimer(signal.ITIMER_PROF, 0)
    return outcome, time.process_time() - start


def fuzz(mutants: int = 1000, seed: int = 0) -> None:
    def damaged(path: Path) -> Iterator[list[object]]:
        for format in dict.fromkeys(format for format, _ in SAMPLES):
            rng, attempts = random.Random(f"{seed} {format}"), []
            for content in (content for name, content in SAMPLES if name == format):
                data = content.encode() if isinstance(content, str) else content
                for _ in range(mutants):
                    given = rng.choice([None, None, format, rng.choice(list(FORMATS))])
                    options = {"problem": rng.choice(FORMATS[given or format]), "format": given}
                    options |= rng.choice([{}] * 6 + [{"header": True}, {"columns": "2,1"}])
                    attempts.append(attempt(path, mutant(data, rng), **options))
            counts, slowest = Counter(o for o, _ in attempts), max(s for _, s in attempts)
            met = against(format, not counts["failed"] and slowest < SLOWEST, f"0; {SLOWEST}")
            yield [
                format,
                counts["read"],
                counts["refused"],
                counts["failed"],
                f"{slowest:.2f}",
                met,
            ]

    def hostile(path: Path) -> Iterator[list[object]]:
        for name, text in HOSTILE.items():
            tries = [
                attempt(path, text.encode(), problem=kind) for kind in ("maxcut", "qubo", "tsp")
            ]
            outcomes, slowest = {o for o, _ in tries}, max(s for _, s in tries)
            met = against(
                name, outcomes == {"refused"} and slowest < SLOWEST, f"refused; {SLOWEST}"
            )
            yield [name, ", ".join(sorted(outcomes)), f"{slowest:.2f}", met]

    logging.disable()
    signal.signal(signal.SIGPROF, _give_up)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "instance"
        header = ["format", "read", "refused", "failed", "slowest, s", "target"]
        table(f"{mutants} mutants of each sample, seed {seed}.", header, damaged(path))
        table("Hostile files.", ["file", "outcome", "slowest, s", "target"], hostile(path))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"\nPeak memory {peak:.0f} MB; target", against("memory", peak < MOST_MEGABYTES, "1000"))


if __name__ == "__main__":
    run(lambda: fuzz(*map(int, sys.argv[1:])))
