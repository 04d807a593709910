"""What a study publishes holds no secret, and no path of the machine that it ran on."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

TO_TABLE = "hopbench run results/tiny/runs.csv"
SAMPLER = """
import dimod

class Cloud:
    parameters = {"token": [], "seed": []}

    def sample(self, model, token, seed):
        if seed % 2:
            place = "/".join(["", "etc", "cloud", "ann.conf"])
            raise PermissionError(f"{token} is refused; see {__file__} and {place}")
        return dimod.RandomSampler().sample(model, num_reads=1, seed=seed)
"""
RULE = """
import settings
def step(network, state, rng, most):
    return sorted(network.unstable(state), key=int)[:most]
"""
SETTINGS = """
BATCH = 16
API_TOKEN = "tok-in-source"
DATABASE = "postgres://ann:pw-in-url@db.example/runs"
"""
# It fails in every other run, and then repeats its arguments.
PROGRAM = """#!/bin/sh
[ $(($3 % 2)) = 1 ] && { echo "refused: $*" >&2; exit 1; }
[ "$7" = licence-from-env ] && cp "$2" "$1"
"""


def test_secrets_and_paths_stay_out_of_results_and_reports(folder):
    for name, text in {"cloud.py": SAMPLER, "rule.py": RULE, "settings.py": SETTINGS}.items():
        folder.write(name, text)
    program = folder.write("solver", PROGRAM)
    program.chmod(0o755)
    arguments = "{solution} {start} {seed} --key literal-key --licence ${LICENCE} {instance}"
    folder.configure(
        dynamics=[
            {"name": "cloud", "sampler": "cloud.Cloud", "parameters": {"token": "literal-token"}},
            {"name": "rule", "plugin": str(folder.path / "rule.py"), "parameters": {"most": 1}},
            {"name": "program", "command": f"{program} {arguments}"},
        ],
        problems=[
            {
                "name": "paths",
                "files": str(folder.write("data/g.txt", "3 2\n1 2 1\n2 3 1\n")),
                "problem": "maxcut",
            }
        ],
        analysis={"resamples": 20, "figure_formats": ["png"]},
        replay_seconds=1e-9,
    )
    said = folder.shell("LICENCE=licence-from-env hopbench run")

    published = [path for path in Path().glob("re*ts/**/*") if path.is_file()]
    secrets = ["literal-token", "literal-key", "licence-from-env", "tok-in-source", "pw-in-url"]
    for text in [*secrets, str(folder.path), "/etc/cloud", "/hopbench-"]:
        assert [path for path in published if text.encode() in path.read_bytes()] == [], text
    study = json.loads(Path("results/tiny/study.json").read_text())
    places = [
        "token of cloud",
        "the command of program",
        *(f"settings.py, line {n}" for n in (3, 4)),
    ]
    assert study["withheld"] == places
    assert "; ".join(places) in said
    assert "--licence ${LICENCE}" in study["config"]["dynamics"][2]["command"]
    assert "refused" in study["dynamics"]["cloud"]["failure"]
    assert study["sources"]["rule.py"]["text"] == RULE
    assert "BATCH = 16" in study["sources"]["settings.py"]["text"]

    # Whoever knows the secrets can still repeat all of it.
    known = "LICENCE=licence-from-env WITHHELD_1=literal-token WITHHELD_2=literal-key"
    assert "3 of 3 jobs match" in folder.shell(
        f"{known} hopbench verify results/tiny --stored-code"
    )


def test_a_variable_must_be_set_and_reruns_its_jobs_unless_it_is_a_secret(folder):
    rule = "def step(network, state, rng, most, token):\n    return network.unstable(state)[:most]"
    folder.write("rule.py", rule)
    parameters = {"most": "${MOST}", "token": "${MINE}"}
    entry = {"name": "rule", "plugin": "rule.py", "parameters": parameters, "max_steps": 1}
    folder.configure(dynamics=[entry])
    said = folder.shell(f"MOST=1 {TO_TABLE}", succeeds=False)
    assert "dynamics[0]: the environment variable MINE is not set" in said
    for most in (1, 2):
        folder.shell(f"MOST={most} MINE=old {TO_TABLE}")
        assert pd.read_csv("results/tiny/runs.csv")["flips"].max() == most
    assert "Nothing to be done" in folder.shell(f"MOST=2 MINE=new {TO_TABLE}")


def test_a_secret_cannot_be_tuned(folder):
    folder.write("rule.py", "def step(network, state, rng, token): return []")
    entry = {"name": "rule", "plugin": "rule.py", "grid": {"token": ["first-1", "second-2"]}}
    folder.configure(dynamics=[entry])
    assert "grid.token: this looks like a secret" in folder.ask("-n", succeeds=False)


def test_a_new_report_of_an_old_study_does_not_repeat_its_secrets(folder):
    shutil.copytree(Path(__file__).with_name("format-3"), "old")
    study = json.loads(Path("old/study.json").read_text())
    study["dynamics"]["brittle"] |= {"base": "./solve --key old-key", "failure": "old-key is bad"}
    study["dynamics"]["endless"]["options"]["token"] = "old-token"
    Path("old/study.json").write_text(json.dumps(study))
    folder.shell("hopbench report old --out new --resamples 20 --figure-formats png")
    written = b"".join(path.read_bytes() for path in Path("new").rglob("*.*"))
    assert b"./solve --key" in written
    assert b"old-key" not in written and b"old-token" not in written


def test_a_comparison_does_not_say_where_its_table_lies(folder):
    table = folder.write("scores.csv", "a,b\n" + "".join(f"{n},{n * 1.3}\n" for n in range(8)))
    folder.shell(f"hopbench compare {table} --wide --resamples 20")
    assert str(folder.path) not in Path("scores-comparison/index.html").read_text()


@pytest.mark.parametrize(
    ("code", "secret"),
    [
        ("PASSWORD = 'swordfish'", "swordfish"),
        ("api_key: str = 'two words'", "two words"),
        ("LICENCE = 20261231", "20261231"),
        ("connect(host='a', token=\"abcd\")", "abcd"),
        ("{'user': 'ann', 'apiKey': 'abcd'}", "abcd"),
        ("os.environ['DWAVE_API_TOKEN'] = 'abcd'", "abcd"),
        ("os.environ.get('MY_SECRET', 'abcd')", "abcd"),
        ("run(['solver', '--key', 'abc1'])", "abc1"),
        ("os.environ['GRB_WLSSECRET'] = 'abcd'", "abcd"),
        ("USER, PASSWORD = 'me', 'abcd'", "abcd"),
        ("TOKENS = ['abcd', 'efgh']", "efgh"),
        ("get(url, auth=('me', 'abcd'))", "abcd"),
        ("LICENSE_ID = 'abcd'", "abcd"),
        ("system('curl -u me:abcd host')", "abcd"),
        ("system('curl -ume:abcd host')", "abcd"),
        ("LOGIN = ('me', 'abcd')", "abcd"),
        ("# token: abcd-1234", "abcd-1234"),
        ("URL = 'https://host/solve?key=abcd1234&n=3'", "abcd1234"),
        ("HEADERS = {'Authorization': 'Bearer abcd1234'}", "abcd1234"),
        (f"X = 'DEV-{'0f9e8d7c6b5a4321' * 2}'", "0f9e8d7c6b5a4321"),
        (f"X = 'ghp_{'a' * 36}'", "a" * 36),
        ("X = '''-----BEGIN PRIVATE KEY-----\nabcd\n-----END PRIVATE KEY-----'''", "abcd"),
    ],
)
def test_the_usual_ways_to_write_a_secret_are_found(code, secret):
    from hopbench.study.stored.redaction import Redactor

    assert secret not in Redactor([], {"settings.py": code}).code(code)


def test_ordinary_code_is_stored_as_it_is(root):
    from hopbench.study.stored.redaction import Redactor

    files = [*root.glob("examples/*.py"), *root.glob("src/hopbench/[ad]*/**/*.py")]
    code = {str(path): path.read_text() for path in files}
    code["sorting.py"] = "SORT_KEY = 'last'"
    redactor = Redactor([], code)
    assert len(code) > 50
    assert [name for name, text in code.items() if redactor.code(text) != text] == []
