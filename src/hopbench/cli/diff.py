"""`hopbench diff`: is one stored study a reproduction of another?"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from hopbench.study.stored.difference import Change, RowDifference
    from hopbench.study.stored.reading import StoredStudy
    from hopbench.verdict_list import VerdictList

_SHOWN = 12


def diff(
    a: Annotated[Path, typer.Argument(help="A study's folder, or its runs.csv.")],
    b: Annotated[Path, typer.Argument(help="Another.")],
    everything: Annotated[
        bool, typer.Option("--all", help=f"List every change, not just {_SHOWN} of each kind.")
    ] = False,
) -> None:
    """Compare two stored studies: config, code, versions, hardware, runs and verdicts.

    The exit status is 1 if their results differ. Times, and verdicts on time, do not count.
    """
    from hopbench.study.stored.difference import changes, compare_rows, run_tables
    from hopbench.study.stored.reading import load_study

    studies = load_study(a), load_study(b)
    limit = None if everything else _SHOWN
    print(f"A: {a}\nB: {b}\n")
    first, second = map(_origin, studies)
    for kind in first:
        if first[kind] and second[kind]:
            _list(kind, changes(first[kind], second[kind]), limit)
        else:
            lacking = [name for name, each in (("A", first), ("B", second)) if not each[kind]]
            print(f"{kind}: not recorded in {' or '.join(lacking)}")

    same = True
    tables_a, tables_b = map(run_tables, studies)
    for name in {**tables_a, **tables_b}:
        if name in tables_a and name in tables_b:
            rows = compare_rows(tables_a[name], tables_b[name])
            _describe(name, rows)
            same &= rows.same
        else:
            print(f"{name}: only in {'A' if name in tables_a else 'B'}")

    before, after = _verdicts(studies[0], a), _verdicts(studies[1], b)
    changed = changes(before.on_results, after.on_results)
    _list("verdicts on energy and scores", changed, limit)
    _list("verdicts on time", changes(before.on_time, after.on_time), limit)
    if changed or not same:
        print("\nThe results differ.")
        raise typer.Exit(1)
    print("\nThe results are the same, times apart.")


def _origin(study: "StoredStudy") -> dict[str, dict[str, Any]]:
    provenance = study.meta["provenance"]
    versions = dict(provenance["versions"] or {})
    code = {"hopbench": versions.pop("hopbench", None), "commit": provenance["commit"]}
    machines = provenance["hardware"].values() or set(study.runs["hardware"]) - {""}
    return {
        "config": study.meta["config"],
        "code": code if any(code.values()) else {},
        "versions": versions,
        "hardware": {"machine": "; ".join(sorted(machines))} if machines else {},
    }


def _verdicts(study: "StoredStudy", path: Path) -> "VerdictList":
    from hopbench.stages import analyse_whole, stored_settings
    from hopbench.verdict_list import list_verdicts, stored_verdicts

    folder = path if path.is_dir() else path.parent
    if stored := stored_verdicts(study, folder):
        return stored
    print(f"({path} has no verdicts stored for its runs, so it is analysed now)", flush=True)
    return list_verdicts(study, analyse_whole(study, stored_settings(study, folder)))


def _list(kind: str, found: list["Change"], limit: int | None) -> None:
    print(f"{kind}: {f'{len(found)} changed' if found else 'the same'}")
    for change in found[:limit]:
        print(f"  {change.what}: {change.a} -> {change.b}")
    if limit and len(found) > limit:
        print(f"  and {len(found) - limit} more; --all lists them")


def _describe(name: str, rows: "RowDifference") -> None:
    if rows.same:
        print(f"{name}: all {rows.shared:,} rows are identical, times apart")
    else:
        print(
            f"{name}: {rows.differing:,} of {rows.shared:,} shared rows differ; "
            f"{rows.only_a:,} are only in A and {rows.only_b:,} only in B"
        )
    for count, change in rows.columns:
        print(f"  {count:,} in {change.what}: {change.a} -> {change.b}")
    for column in rows.not_compared:
        print(f"  {column} is recorded in only one, and is not compared")
