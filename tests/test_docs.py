"""The manual's examples, run."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import polib
import pytest
from django.core.management import get_commands

from billing.imports.kinds import KINDS
from billing.reports.catalog import REPORTS
from tests.installation import Installation, embedded, serving

ROOT = Path(__file__).parent.parent


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def test_a_fifth_utility_is_priced_from_its_file_alone(command, tmp_path):
    (tmp_path / "prairie.yaml").write_text(re.search(r"```yaml\n(.*?)```", page("tariff-files"), re.S)[1])
    command("load_tariff", tmp_path / "prairie.yaml")
    example, promised = re.search(r"`utilitybo (quote .*?)` gives \$([\d.]+\d)", page("tariff-files")).groups()

    winter = json.loads(command(*shlex.split(example), "--json"))
    summer = command(
        "quote", "prairie", "R", "--therms=90", "--from=2026-06-01", "--to=2026-07-01", "--set=jurisdiction=TOWN"
    )

    assert [line["amount"] for line in winter["lines"]] == ["12.00", "20.00", "22.00", "36.00", "27.00", "2.70"]
    assert winter["total"] == promised
    # 12.00 + 27.00 + 81.00, 5% of 39.00, and 3% of 40.95.
    assert "$123.18" in summer


def test_every_import_and_report_column_is_documented(okaloosa):
    parts = page("imports-and-reports").split("## Reports")
    rows, reports = (dict(re.findall(r"^\| `(\w+)` \|(.*)$", part, re.M)) for part in parts)
    for name, kind in KINDS.items():
        columns = {column.name for column in kind(okaloosa.utility, "", None).columns()} - okaloosa.utility.terms.keys()
        assert columns <= set(re.findall(r"\w+", rows[name]))
    for name, report in REPORTS.items():
        assert set(report.columns) <= set(re.findall(r"\w+", reports[name]))


def test_links_lead_somewhere():
    for file in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', file.read_text("utf-8")):
            assert (file.parent / target).exists(), f"{file.name}: {target}"


def test_every_command_and_setting_is_documented():
    ours = {name for name, app in get_commands().items() if app.split(".")[0] in ("utilitybo", "tariffs", "billing")}
    settings = "".join(file.read_text("utf-8") for file in (ROOT / "utilitybo/settings").glob("*.py"))
    variables = set(re.findall(r'env\.\w+\("(\w+)"', settings))
    assert ours | variables <= set(re.findall(r"`(\w+)", page("running")))


@embedded
@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_api_guides_examples_run(tmp_path):
    installation = Installation(tmp_path)
    installation.fill(2)
    issue = "issue_api_key(user=add_staff(username='a', roles=['Billing']), name='guide', scopes=list(SCOPES))"
    key = installation.run(
        "shell", "-v0", "-c", f"from utilitybo.operations import *; from utilitybo.roles import *; print({issue})"
    ).strip()
    examples = re.findall(r"```sh\n(.*?)```", page("api"), re.S)
    with serving(installation) as site:
        env = os.environ | {"SITE": site, "KEY": key, "no_proxy": "127.0.0.1"}
        answers = [
            json.loads(subprocess.run(["sh", "-c", each], env=env, capture_output=True).stdout) for each in examples
        ]
    accounts, quote, reads, payment, run, preview = answers
    assert (accounts["results"][0]["number"], quote["total"], len(reads)) == ("1", "186.53", 2)
    assert (payment["status"], run["status"]) == ("posted", "running")
    assert "Classified as" in preview["corrections"][0]


def test_the_spanish_catalog_is_whole_and_compiled():
    source = ROOT / "utilitybo/locale/es/LC_MESSAGES/django.po"
    catalog = polib.pofile(str(source))
    compiled = polib.mofile(str(source.with_suffix(".mo")))
    assert {each.msgid: each.msgstr for each in catalog} == {each.msgid: each.msgstr for each in compiled}
    if shutil.which("xgettext"):
        checked = subprocess.run([sys.executable, ROOT / "scripts/messages", "--check"], capture_output=True, text=True)
        assert (checked.returncode, checked.stderr) == (0, "")
