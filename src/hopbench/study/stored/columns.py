"""The stored format of a study's tables. A later release must still read every earlier format."""

FORMAT_VERSION = 2

JOB_KEY = ("problem", "neurons", "instance", "dynamics", "engine")
KEY = (*JOB_KEY, "run")
MEASURES = ("seed", "energy", "time", "steps", "flips", "converged", "valid")
PAPER_SCORES = ("normalized_cut", "nq_cal_rel", "tour_length")
LEADING = KEY + MEASURES + PAPER_SCORES
TRAILING = (
    *("size", "cpu_time", "work"),
    *("random_tour_length", "best_known", "hardware", "format_version"),
)

TIMES = ("time", "cpu_time")

TIMING_KEY = (*JOB_KEY, "visit", "round", "copy")
TIMING_COLUMNS = (*TIMING_KEY, "runs", "time", "stored_time")


def score_column(score: str) -> str:
    """Return a score's column. Format 1 had no work of its own, so a score may have that name."""
    return f"{score}_score" if score.lower() == "work" else score
