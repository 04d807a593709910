"""The stored format of a study's tables. A later release must still read every earlier format."""

FORMAT_VERSION = 3

JOB_KEY = ("problem", "neurons", "instance", "dynamics", "engine")
KEY = (*JOB_KEY, "run")
MEASURES = ("seed", "energy", "time", "steps", "flips", "converged", "valid")
PAPER_SCORES = ("normalized_cut", "nq_cal_rel", "tour_length")
LEADING = KEY + MEASURES + PAPER_SCORES
TRAILING = (
    *("size", "cpu_time", "work", "status"),
    *("random_tour_length", "best_known", "hardware", "format_version"),
)

TIMES = ("time", "cpu_time")
#: How a run ended. Only one that is OK has an energy and scores, and can be valid.
OK, TIMED_OUT, CRASHED = "ok", "timeout", "crashed"
STATUSES = (OK, TIMED_OUT, CRASHED)
#: The format with which a column came. Before it, a plugin's score could have that name.
SINCE = {"work": 2, "status": 3}

TIMING_KEY = (*JOB_KEY, "visit", "round", "copy")
TIMING_COLUMNS = (*TIMING_KEY, "runs", "time", "stored_time")


def score_column(score: str) -> str:
    """Return a score's column."""
    return f"{score}_score" if score.lower() in SINCE else score
