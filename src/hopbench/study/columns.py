"""The stored format of the run table. A later release must still read every earlier format."""

FORMAT_VERSION = 1

KEY = ("problem", "neurons", "instance", "dynamics", "engine", "run")
MEASURES = ("seed", "energy", "time", "steps", "flips", "converged", "valid")
PAPER_SCORES = ("normalized_cut", "nq_cal_rel", "tour_length")
LEADING = KEY + MEASURES + PAPER_SCORES
TRAILING = ("size", "cpu_time", "random_tour_length", "best_known", "hardware", "format_version")

TIMES = ("time", "cpu_time")
