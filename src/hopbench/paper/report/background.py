"""The parts of the article that no study changes."""

from collections.abc import Iterator

from hopbench.analysis import wording
from hopbench.paper import published
from hopbench.report.document import Equation, Part, Points, Text

PROPOSAL = Text(
    "A Hopfield network solves an optimisation problem by flipping neurons until no flip lowers "
    f"its energy. {published.AUTHORS} [1] propose SD-DDF, a rule that flips many neurons at once "
    "and never raises the energy. They report that it is much faster than two rules that flip one "
    "at a time, SEQ and C-SEQ, and as good. We wrote all three anew, and repeated the experiments "
    "on graph bipartition (BP), random networks (RG), N-Queens (NQ) and the travelling salesman "
    "(TSP)."
)
ONE_SIGN = (
    "We ran the program that fitted the paper's smaller sizes best. It is inferred, and its filter "
    "departs from the text in one sign: it is strict, and lets no flip through that gains nothing. "
    "We also corrected what seem to be misprints in the definitions of RG and the TSP."
)
DEFINITIONS = (
    "The tables also settled the problems' definitions. RG's weights fit a normal matrix averaged "
    "with its transpose, which halves the printed variance. The TSP as printed gives no tours, so "
    "we made its weights symmetric and summed its thresholds over one index. NQ's diagonals leave "
    "out the corners."
)
METHOD: list[Part] = [
    Text(
        "Each neuron has a state s of −1 or +1, and a threshold θ. The weights w are symmetric. "
        "The network's energy, and the field that a neuron feels, are [2]"
    ),
    Equation("E = −½ Σ_ij w_ij s_i s_j + Σ_i θ_i s_i ,      H_i = Σ_j w_ij s_j − θ_i ."),
    Text(
        "A neuron whose field opposes its state is a candidate: flipping it alone lowers E. A run "
        "starts from a random state, and ends in a local minimum. At each step SEQ picks any "
        "neuron, and flips it if it is a candidate. C-SEQ picks among the candidates only."
    ),
    Text(
        "Flipping all candidates together can raise E. So SD-DDF (synchronous dynamics with a "
        "discrete differential filter) chooses among them with a second network, the filter. That "
        "has one member x, of 0 or 1, for each candidate, and"
    ),
    Equation("w′_ij = 4 w_ij s_i s_j ,      θ′_i = 2 s_i H_i ,      H′_i = Σ_j w′_ij x_j − θ′_i ."),
    Text(
        "The filter's energy is exactly the change in E if the members with x = 1 flip. It starts "
        "from all zeros. First it turns on random members with H′ ≥ 0, and then it also turns off "
        f"those with H′ < 0, until it is stable or has taken {published.FILTER_LIMIT} steps. The "
        "members that are on then flip together. The strict filter differs only in asking for H′ > "
        "0."
    ),
]
ENGINES = (
    "Each rule exists twice. Our reference engine is plain NumPy that recomputes every field at "
    "each step, which is the kind of code that the paper's times fit. Claims on time are judged on "
    "it, with short jobs timed again side by side [3]. Our fast engine is compiled, and updates "
    "only what a flip changes. It runs the same random process, so energies are judged on it. The "
    "paper claims nothing of its speed."
)
VERDICTS = (
    "A claim is a list of checks, each of which holds, fails or is undecided. It is reproduced if "
    "most hold and none fails, not reproduced if most fail, and partly reproduced if some fail but "
    "more hold than are undecided. Each check is repeated on negative controls, such as random "
    "answers or a worse rule. If one of those passes too, the check is uninformative."
)
WHY_FASTER = (
    "SD-DDF replaces many products with the whole matrix by about as many with the filter's "
    "smaller one. That gains much on a large network. It gains little on a small one, where any "
    "product costs hardly more than the call, and little where fields are updated and not "
    "recomputed."
)
REFERENCES: list[Part] = [
    Text(f"[1] {published.AUTHORS}, “{published.TITLE}”, technical report, 2026."),
    Text(
        "[2] Hopfield, “Neural networks and physical systems with emergent collective "
        "computational abilities”, Proceedings of the National Academy of Sciences 79, 1982."
    ),
    Text(
        "[3] Kalibera and Jones, “Rigorous benchmarking in reasonable time”, International "
        "Symposium on Memory Management, 2013."
    ),
]


def questions() -> Iterator[Part]:
    counts = [
        published.value(problem, size, "c-seq", "valid", "count")
        for problem in ("bp", "nq")
        for size in published.sizes(problem)
    ]
    fewer = wording.span((n for n in counts if n < published.RUNS_A_CELL), "{:.0f}".format)
    asked = {
        "Does the filter turn a member on at H′ = 0?": "Section 3.4 says so, but the tables fit a "
        "filter that does not.",
        "What does the limit on time steps count?": "Changes of state and all picks are both "
        "possible, and the tables hardly tell them apart.",
        "What does C-SEQ do with a zero field?": "If its picks include idle ones, they add to its "
        "time and not to its quality.",
        "Are the definitions of RG and the TSP misprinted?": "The tables fit the ones above, and "
        "not the printed ones.",
        "What did the tests pair?": "Single runs and instance means lead to opposite conclusions.",
        "Which runs count as valid cases, outside the TSP?": f"C-SEQ keeps {fewer} of "
        f"{published.RUNS_A_CELL} runs on BP and NQ, and one entry counts {max(counts):.0f}. We "
        "keep all. Unless runs were dropped at random, the means move.",
    }
    yield Text("We have not contacted the authors. Their answers would settle what we inferred.")
    yield Points(list(asked.items()))
