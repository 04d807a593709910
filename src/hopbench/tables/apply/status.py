"""Columns that say how a run ended."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hopbench.formats.results.words import TRUTHS, failure_of
from hopbench.tables.cells import CRASH, FAILURES, TIMEOUT, as_text
from hopbench.tables.mapping import ColumnMapping
from hopbench.tables.source import UserTable, simplified, some

#: Beside the places of FAILURES: the run has not ended yet.
UNFINISHED = -1
EXIT_CODE = re.compile(
    r"(^|[\W_])((exit|return|ret|error)[\W_]?(code|status)|exit|rc)$|^exit[\W_]", re.IGNORECASE
)
MESSAGE = re.compile(r"(error|exception|failure)(message|msg|reason)?|traceback")
_GOOD = re.compile(
    r"ok(ay)?|good|success(ful)?|succeeded|solved|finished|completed?|done|normal|opt(imal|imum)?"
    r"(found|solutionfound)?|feasible|suboptimal|converged|(un)?sat(isfiable)?|valid|correct"
    r"|accepted|ac|pass(ed)?|true|yes|terminated"
)
_BAD = re.compile(r"unknown|indet(erminate)?|cancell?ed|interrupted|preempted|false|no|wa|re")
_PENDING = ("running", "pending", "queued", "scheduled", "waiting", "skipped")
ANSWERS = TRUTHS | dict.fromkeys("1yt", 1.0) | dict.fromkeys("0nf", 0.0)


class YesOrNo(NamedTuple):
    """A column of yes and no: the answer that is a failure, and its kind."""

    bad: int
    kind: int
    #: If not, it spoils only the metrics of effort.
    spoils_all: bool


_QUESTIONS = {
    **dict.fromkeys(("censored", "limit"), YesOrNo(1, TIMEOUT, True)),
    "correct": YesOrNo(0, CRASH, False),
    **dict.fromkeys(("error", "err", "wrong", "incorrect"), YesOrNo(1, CRASH, False)),
    **dict.fromkeys(("ok", "valid", "feasible", "finished", "completed"), YesOrNo(0, CRASH, True)),
    **dict.fromkeys(
        ("solved", "converged", "found", "passed", "success", "successful", "succeeded"),
        YesOrNo(0, TIMEOUT, False),
    ),
}


def meaning(word: str) -> int | None:
    """A status's place in FAILURES, or UNFINISHED; None if it is not known."""
    plain = simplified(word)
    if kind := failure_of(word):
        return FAILURES.index(kind)
    if not word or _GOOD.fullmatch(plain):
        return 0
    return CRASH if _BAD.fullmatch(plain) else UNFINISHED if plain in _PENDING else None


def question_in(heading: str, wide: bool) -> YesOrNo | None:
    """What a heading such as "timed_out" asks. In a wide table it may follow an algorithm."""
    words = re.split(r"[\W_]+", heading)
    for name in ["".join(words[at:]) for at in range(len(words) if wide else 1)] + words[:wide]:
        bare = re.sub(
            r"^(is|has|had|was|did|run|hit|reached)|(hit|reached|flag)$", "", name.lower()
        )
        if bare in _QUESTIONS:
            return _QUESTIONS[bare]
        # A test error of 0 or 1 is a result, though it is spelled like a ValueError.
        if (kind := failure_of(bare)) and not bare.endswith("error"):
            return YesOrNo(1, FAILURES.index(kind), True)
    return None


def read_status(source: UserTable, mapping: ColumnMapping, column: str) -> tuple[np.ndarray, bool]:
    """Each row's place in FAILURES, or UNFINISHED; and whether a failure spoils every metric."""
    codes, distinct = pd.factorize(as_text(source.frame[column]).str.removesuffix(".0"))
    words, wide = distinct.tolist(), "algorithm" in mapping.columns
    question = question_in(column, wide)
    if question and all(word.lower() in ("", *ANSWERS) for word in words):
        bad = np.array([ANSWERS.get(word.lower()) == question.bad for word in words])
        return (bad * np.int8(question.kind))[codes], question.spoils_all
    told = {x.strip().casefold() for each in mapping.success for x in (each, *each.split(","))}
    meanings = {word: meaning(word) for word in words}
    if EXIT_CODE.search(column):  # 124 is that of the timeout command
        meanings = {x: {"0": 0, "124": TIMEOUT}.get(x, meanings[x] or CRASH) for x in words}
        if {"10", "20"} <= set(words) and not told:
            choices = {
                "they are a SAT solver's answers": replace(mapping, success=("10", "20")),
                "they are failures": replace(mapping, success=("0",)),
            }
            raise source.doubt(f"column {column!r} has the exit codes 10 and 20", choices)
    if MESSAGE.fullmatch(simplified(column)):
        quiet = ("", "false", "no")
        meanings = {x: 0 if x.lower() in quiet else meanings[x] or CRASH for x in words}
    if told:
        meanings = {x: 0 if x.casefold() in {"", *told} else meanings[x] or CRASH for x in words}
    if unknown := sorted(word for word in words if meanings[word] is None):
        # One list of successes serves all columns of statuses.
        cells = {x for other in mapping.status for x in as_text(source.frame[other]).unique()}
        fine = sorted(word for word in cells if word and meaning(word) == 0)
        choices = {
            f"only {some(fine + x, between=', ')} succeeded": replace(mapping, success=(*fine, *x))
            for x in ([[], unknown] if fine else [[word] for word in unknown[:2]])
        }
        others = tuple(other for other in mapping.status if other != column)
        without = replace(mapping, status=others).adding(ignore=[column])
        cause = f"cannot tell whether {unknown[0]!r} in column {column!r} is a success"
        rows = source.frame.index[codes == words.index(unknown[0])]
        raise source.doubt(cause, choices | {f"{column!r} does not matter": without}, rows)
    return np.array(list(meanings.values()), np.int8)[codes], True
