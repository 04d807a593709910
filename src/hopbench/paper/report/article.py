"""The replication as a short article. Every result in its sentences comes from the analysis."""

from collections.abc import Iterator
from dataclasses import replace

from hopbench.analysis import wording
from hopbench.paper import published
from hopbench.paper.claims.scheme_claim import clearest_difference
from hopbench.paper.model import InterpretationFit, Replication
from hopbench.paper.programs import BEST_FIT, VARIANTS_TRIED, Program
from hopbench.paper.ranking import close_to_best
from hopbench.paper.report import answers, background, claim_tables, side_by_side
from hopbench.report.document import Heading, Link, Page, Part, Points, Section, Text
from hopbench.report.study import lookups
from hopbench.report.study.contents import Figures, warnings
from hopbench.report.study.result_tables import BOLD
from hopbench.report.tables import Table

# What each tie rule does, and whether the text allows it.
_TIES = {
    "keep": ("it stays as it is", "by the stopping rule of section 3.1, but not by its others"),
    "up": ("it turns on, and the run waits for that", "by the update rule of section 3.1"),
    "up-no-wait": ("it turns on, but the run does not wait for that", "by section 3.1"),
    "literal": (
        "it is a candidate and takes +1, but the run does not wait for that",
        "by section 3, but section 4 has every picked neuron change",
    ),
}


def page(study: Replication, figures: Figures) -> Page:
    sections = {
        "summary": ("Summary", _summary(study, figures)),
        "method": ("The method", background.METHOD),
        "program": ("What we ran", _what_we_ran(study, figures)),
        "results": ("Results", _results(study, figures)),
        "conclusion": ("Conclusion", _conclusion(study)),
        "questions": ("Questions for the authors", background.questions()),
        "references": ("References", background.REFERENCES),
    }
    made = [Section(key, title, title, list(parts)) for key, (title, parts) in sections.items()]
    return Page(f"A replication of “{published.TITLE}”", made, article=True)


def _summary(study: Replication, figures: Figures) -> Iterator[Part]:
    yield background.PROPOSAL
    yield Text(
        answers.count_of_claims(study), "lead", f"{answers.QUESTION} {answers.headline(study)}"
    )
    if warning := answers.program_warning(study):
        yield Text(warning, "warning")
    else:
        yield Text(background.ONE_SIGN)
    yield from warnings(study)
    yield Points([(reply.in_short(), reply.text) for reply in answers.answers(study)])
    if "summary" in figures:
        yield figures["summary"]


def _what_we_ran(study: Replication, figures: Figures) -> Iterator[Part]:
    yield Text(
        "The paper gives no code, and its rules disagree on what happens where a field is exactly "
        "zero. That is common on the problems with whole weights, and it changes the results. So "
        "we inferred the program from the paper's tables."
    )
    yield _program(study.program)
    yield Text(
        f"The strict filter departs from the text. It was picked from {VARIANTS_TRIED} variants of "
        f"SD-DDF as the best fit to the tables' means up to {published.LARGEST_TESTED} neurons. "
        "Those means also chose the tie rules and the graph, so they are no evidence for the "
        "program. We count only those that no choice bears on, SEQ's and C-SEQ's on RG. The larger "
        f"sizes had no part in the choice. {_misses(study)}"
    )
    yield Text(background.DEFINITIONS)
    if "filter" in figures:
        yield replace(figures["filter"], label="Figure 1.")
    if others := _other_interpretations(study):
        yield Text(others)
    runs = max(cell.runs for _, s in study.scenarios(study.engines[0]) for cell in s.cells.values())
    yield Text(
        f"We ran {wording.share_of(len(study.instances), published.scenarios(), 'scenario')} of "
        f"the paper (a problem at one size), with {runs:,} runs of each rule. What we say of "
        f"energies and scores rests on {wording.span(study.instances, '{:,}'.format)} "
        "instances a scenario. An instance is a network with starting states of its own; on NQ, "
        "and on BP with one graph, only those states differ. "
        f"{background.ENGINES}"
    )
    yield Text(background.VERDICTS)


def _program(program: Program) -> Table:
    strict = program.filter_ties == "keep"
    rows = [
        ["SEQ, at a zero field", *_TIES[program.seq_ties]],
        ["C-SEQ, at a zero field", *_TIES[program.c_seq_ties]],
        ["SD-DDF, at a zero field", *_TIES[program.sd_ddf_ties]],
        [
            "the filter turns a member on if",
            "H′ > 0" if strict else "H′ ≥ 0",
            "no" if strict else "yes",
        ],
        ["the filter's limit counts", "changes of state", "yes"],
        ["BP's instances", "one graph" if program.one_graph else "a graph each", "yes"],
    ]
    header = ["open choice", "what we ran", "the text allows it"]
    return Table(header, rows, "The program of this study.", "lll", label="Table 1.")


def _best_fit(study: Replication) -> InterpretationFit | None:
    return next((fit for fit in study.fits if fit.program == BEST_FIT), None)


def _misses(study: Replication) -> str:
    if not (best := _best_fit(study)) or not best.large.entries:
        return ""
    missed = [*best.small.missed, *best.large.missed]
    entries = best.small.entries + best.large.entries
    text = (
        f"The program misses {wording.share_of(len(best.small.missed), best.small.entries)} means "
        f"at the small sizes, and {wording.share_of(len(best.large.missed), best.large.entries)} "
        "at the larger ones"
    )
    return (
        f"{text}{': ' if missed else ''}{'; '.join(missed)}. Its squared errors sum to "
        f"{best.squares:.0f}, where an exact replica would have about {entries}."
    )


def _other_interpretations(study: Replication) -> str:
    if not (best := _best_fit(study)):
        return ""
    close = [fit for fit in close_to_best(study.fits) if fit != best]
    text = f"We also ran {len(study.fits) - 1} other interpretations, which the appendix ranks."
    if close:
        text += (
            f" These fit about as well: {wording.listing(fit.name for fit in close)}. A pick is "
            "idle if the neuron that is drawn does not change."
        )
    return text


def _results(study: Replication, figures: Figures) -> Iterator[Part]:
    yield Heading("Time")
    yield Text(_on_time(study))
    yield Heading("Energy")
    yield Text(_on_energy(study))
    yield Heading("The paper's tables and figures, beside ours")
    yield Text(
        "They are numbered as in the paper's text. Ours, like the appendix's tests of each "
        "scenario, use only the first few instances, as the paper does. So they differ by chance "
        "from the figures above. Each ratio of times is measured for its own pair. Faults per "
        "queen, the paper's nq_cal_rel, count conflicts and missing or surplus queens. We judge "
        "the tables' means only; the appendix has their minima and deviations. "
        f"{BOLD} {_on_tours(study)}"
    )
    for problem in sorted(filter(published.shared_sizes, study.problems), key=side_by_side.number):
        yield side_by_side.in_brief(study, problem)
        yield from (
            x for x in figures.values() if x.label == f"Figure {side_by_side.number(problem)}."
        )
    yield Heading("The claims")
    yield claim_tables.in_brief(study)


def _on_time(study: Replication) -> str:
    text = (
        "The paper says that its times are not for comparison with outside results, so we compare "
        "only ratios between the rules. Even those belong partly to the code and the machine."
    )
    saving = study.claim("saving-c-seq-reference")
    if failed := [check.neurons for check in saving.checks if check.outcome == "fails"]:
        where = wording.share_of(len(failed), len(saving.checks), "scenario")
        text += (
            f" SD-DDF saves less of C-SEQ's time than the paper reports in {where} that it quotes, "
            f"with {wording.span(failed, str)} neurons."
        )
    return f"{text} {background.WHY_FASTER}"


def _on_energy(study: Replication) -> str:
    sentences = []
    if both := [gap for gap in study.energy_gaps if abs(gap.theirs) > 0]:
        alike = sum(gap.theirs * gap.ours.value > 0 for gap in both)
        sentences.append(
            "SD-DDF's gap to a rival has the same sign in the paper's tables as in our runs in "
            f"{wording.share_of(alike, len(both), 'comparison')}."
        )
    # On the other two, a constant makes up nearly all of the energy.
    if plain := [gap for gap in study.energy_gaps if gap.problem in ("bp", "rg")]:
        on = wording.listing(dict.fromkeys(gap.problem.upper() for gap in plain))
        widest = wording.percent(max(abs(gap.share) for gap in plain))
        sentences.append(f"On {on}, no gap is more than {widest} of the energy.")
    p, problem, neurons = clearest_difference()
    sentences.append(
        "The paper concludes that the energies are the same, since its tests found no difference. "
        f"Yet its own means and deviations separate SD-DDF from C-SEQ at {problem.upper()} with "
        f"{neurons} neurons (Welch's test, p = {p:.0e}). "
        f"{study.claim('no-significant-difference').note}"
    )
    same = study.claim("same-energy")
    if failed := [check.neurons for check in same.checks if check.outcome == "fails"]:
        sentences.append(
            f"Our check for the same energy fails in {wording.counted(len(failed), 'comparison')}, "
            f"with {wording.span(failed, str)} neurons. It also fails where SD-DDF is the better, "
            f"and the paper's own tests stop at {published.LARGEST_TESTED} neurons. Outside RG we "
            "leave those sizes out, since they chose the program; the appendix counts them. The "
            "margin for similar energies is lenient, as it is the paper's own widest gap."
        )
    sentences.append("The authors themselves name better solutions as work still to be done.")
    return " ".join(sentence.strip() for sentence in sentences)


def _on_tours(study: Replication) -> str:
    if not study.tour_gains:
        return ""
    theirs, ours = (wording.percent(gain, 0) for gain in study.tour_gains)
    return (
        f"Agreement on the TSP says little: the paper's mean tours are at most {theirs} shorter "
        f"than the mean random tour over all our instances, and ours {ours}."
    )


def _findings(study: Replication) -> Iterator[str]:
    checks = study.claim("fastest-reference").checks
    unclear = max((check.neurons for check in checks if check.outcome != "holds"), default=0)
    if any(check.neurons > unclear for check in checks):
        where = f" above {unclear} neurons" if unclear else ""
        yield f"On our reference engine, SD-DDF is the fastest rule in every scenario{where}."
    if compiled := answers.speed_ups(study, "fast", lookups.rivals(study)):
        yield f"Compiled, it is {compiled} times as fast as its compiled rivals."
    if gaps := [gap.ours for gap in study.energy_gaps]:
        widest = wording.fixed(max(abs(gap.value) for gap in gaps))
        real = sum(gap.low > 0 or gap.high < 0 for gap in gaps)
        yield (
            f"As we ran it, its energies lie within {widest} SD of theirs, and differ beyond "
            f"chance in {wording.share_of(real, len(gaps), 'comparison')}, on "
            f"{wording.span(study.instances, '{:,}'.format)} instances each."
        )
    if tables := [claim for claim in study.tested if claim.topic == "tables"]:
        yield f"Of the tables' measures, we find {claim_tables.tally(tables)}."


def _conclusion(study: Replication) -> Iterator[Part]:
    yield Text(" ".join(_findings(study)), head=f"{answers.QUESTION} {answers.headline(study)}")
    text = (
        "The verdicts are about a program that we inferred, and those on time about one processor. "
        "We wrote the rules with the paper's tables in view, so they are not preregistered. A "
        "verdict with a check near its threshold may change with the seed."
    )
    if _best_fit(study):
        changing = sum(bool(claim.elsewhere) for claim in study.tested)
        text += (
            " The filter as printed, or an interpretation that fits about as well, changes "
            f"{wording.share_of(changing, len(study.tested), 'verdict')}."
        )
    yield Text(text)
    yield Link("The appendix has every check, and all the other tables and figures.", "appendix")
