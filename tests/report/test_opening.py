"""The opening of a study of one's own says what the verdicts say, and no more."""

import numpy as np
import pandas as pd

from hopbench.report.study import contents, findings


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
    assert findings.question(analysis) == "How do loose and sticky compare with SD-DDF?"
    first = findings.answers(analysis)[0]
    assert first.in_short() == "Which has the highest recall? sticky."
    assert "loose is worse in both scenarios (up to 0.30); sticky is better in both" in first.text
    lines = contents.summary_lines(analysis)
    assert "- Which has the shortest time? No clear leader." in lines


def test_none_leads_that_loses_wherever_it_meets_a_rival(analysed, make_runs):
    rng = np.random.default_rng(0)
    energies = {"a": {"sd-ddf": 0, "weak": 9}, "b": {"sd-ddf": 0, "weak": 9}}
    energies["c"] = {"sd-ddf": 0, "strong": -9}
    cells = [
        make_runs(problem, 50, dynamics, 8, 5, energy=rng.normal(mean, 1, 40), time=1.0)
        for problem, means in energies.items()
        for dynamics, mean in means.items()
    ]
    first = findings.answers(analysed(pd.concat(cells)))[0]
    assert first.in_short() == "Which has the lowest energy? It depends."


def test_it_gets_nothing_of_the_paper(analysed, paper_like):
    runs = paper_like("rg", [100, 200, 400], count=4)
    mine = runs.query("dynamics == 'seq'").assign(dynamics="mine")
    outline = contents.outline(analysed(pd.concat([runs, mine])))
    assert list(outline.pages) == ["index"]
    assert not {"claims", "readings", "rg.table-3"} & {*outline.tables, *outline.figures}
    assert not any("paper" in outline.tables[name]().csv() for name in ("rg.growth", "rg.means"))
