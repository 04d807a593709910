"""The opening of a study of one's own says what the verdicts say, and no more."""

import numpy as np
import pandas as pd

from hopbench.report.study import contents, opening


def test_a_study_of_its_own_speaks_of_its_score(analysed, make_runs):
    rng = np.random.default_rng(0)
    cells = []
    for problem in ("light", "heavy"):
        for dynamics, mean in {"sd-ddf": 0.6, "sticky": 0.9, "loose": 0.3}.items():
            recall = rng.normal(mean, 0.01, 40)
            cells.append(
                make_runs(problem, 50, dynamics, 8, 5, recall=recall, energy=-recall, time=1.0)
            )
    analysis = analysed(pd.concat(cells))
    assert opening.question(analysis) == "Is SD-DDF better, and where?"
    assert contents.summary_lines(analysis)[1:3] == [
        "- Better than loose? Yes.",
        "- Better than sticky? No.",
    ]


def test_it_gets_nothing_of_the_paper(analysed, paper_like):
    runs = paper_like("rg", [100, 200, 400], count=4)
    mine = runs.query("dynamics == 'seq'").assign(dynamics="mine")
    outline = contents.outline(analysed(pd.concat([runs, mine])))
    assert list(outline.pages) == ["index"]
    assert not {"claims", "readings", "rg.table-3"} & {*outline.tables, *outline.figures}
    assert not any("paper" in outline.tables[name]().csv() for name in ("rg.growth", "rg.means"))
