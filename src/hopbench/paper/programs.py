"""The programs that the paper's text may describe. docs/interpretations.md gives the evidence."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

#: The dynamics that stands for a valid answer drawn at random.
RANDOM = "random"
#: How many variants of SD-DDF were set against the small sizes before the strict filter was chosen.
VARIANTS_TRIED = 147

_LIMITS: dict[str, dict[str, Any]] = {
    "changes": {},
    "picks": {"filter_counts": "picks"},
    "unlimited": {"filter_limit": None},
}


@dataclass(frozen=True)
class Program:
    """One answer to each question that the paper leaves open. The defaults are the library's."""

    seq_ties: str = "keep"
    c_seq_ties: str = "keep"
    sd_ddf_ties: str = "keep"
    filter_ties: str = "up"
    limit: str = "changes"
    one_graph: bool = False

    @classmethod
    def of(cls, options: Mapping[str, Mapping[str, Any]], graph_seed: int | None) -> "Program":
        """Return the program of a study, from each dynamics' options and BP's parameter."""
        seq, c_seq, sd_ddf = (options.get(name, {}) for name in ("seq", "c-seq", "sd-ddf"))
        return cls(
            seq_ties=seq.get("ties", "keep"),
            c_seq_ties=c_seq.get("ties", "keep"),
            sd_ddf_ties=sd_ddf.get("ties", "keep"),
            filter_ties=sd_ddf.get("filter_ties", "up"),
            one_graph=graph_seed is not None,
        )

    def options(self, dynamics: str) -> dict[str, Any]:
        """Return the arguments of `solve` for a dynamics."""
        if dynamics != "sd-ddf":
            return {"ties": self.seq_ties if dynamics == "seq" else self.c_seq_ties}
        return {"ties": self.sd_ddf_ties, "filter_ties": self.filter_ties, **_LIMITS[self.limit]}

    def label(self, problem: str, dynamics: str) -> str:
        """Name a dynamics in confirm.csv, with the choices that change its runs on this problem.

        >>> BEST_FIT.label("bp", "c-seq"), BEST_FIT.label("nq", "sd-ddf")
        ('c-seq/literal/one-graph', 'sd-ddf/keep/changes/strict')
        """
        has_ties = problem != "rg"  # its fields are hardly ever zero
        parts = [dynamics]
        if has_ties and dynamics != RANDOM:
            parts.append(self.options(dynamics)["ties"])
        if dynamics == "sd-ddf":
            parts.append(self.limit)
            if has_ties and self.filter_ties == "keep":
                parts.append("strict")
        if problem == "bp":
            parts.append("one-graph" if self.one_graph else "five-graphs")
        return "/".join(parts)


BEST_FIT = Program(c_seq_ties="literal", filter_ties="keep", one_graph=True)
AS_PRINTED = replace(BEST_FIT, filter_ties="up")

#: Each by the words that say how it differs from the best fit.
INTERPRETATIONS = {
    "the best fit": BEST_FIT,
    "the filter as printed": AS_PRINTED,
    "a filter limit that counts idle picks": replace(BEST_FIT, limit="picks"),
    "no filter limit": replace(BEST_FIT, limit="unlimited"),
    "a C-SEQ without idle picks": replace(BEST_FIT, c_seq_ties="up-no-wait"),
    "a graph for each instance of BP": replace(BEST_FIT, one_graph=False),
    "the filter as printed, with idle picks counted": replace(AS_PRINTED, limit="picks"),
    "a C-SEQ that waits for zero fields": replace(BEST_FIT, c_seq_ties="up"),
    "a C-SEQ that ignores zero fields": replace(BEST_FIT, c_seq_ties="keep"),
    "a SEQ that waits for zero fields": replace(BEST_FIT, seq_ties="up"),
    "a SEQ that turns zero fields on": replace(BEST_FIT, seq_ties="literal"),
}
#: The best fit, the filter as printed, and the three other rules that fit about as well.
TIMED = list(INTERPRETATIONS.values())[:5]
