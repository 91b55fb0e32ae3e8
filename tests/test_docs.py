"""The manual's examples, run."""

import json
import re
import shlex
from pathlib import Path

from billing.imports.kinds import KINDS
from billing.reports.catalog import REPORTS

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
    rows = dict(
        re.findall(
            r"^\| `(\w+)` \|(.*)$", page("imports-and-reports").replace("`usage` | A", "`usage_report` | A"), re.M
        )
    )
    for name, kind in KINDS.items():
        columns = {column.name for column in kind(okaloosa.utility, "", None).columns()} - okaloosa.utility.terms.keys()
        assert columns <= set(re.findall(r"\w+", rows[name]))
    for name, report in REPORTS.items():
        assert set(report.columns) <= set(re.findall(r"\w+", rows.get(f"{name}_report") or rows[name]))


def test_links_lead_somewhere():
    for file in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for target in re.findall(r'(?:\]\(|src=")([^)#"]+)', file.read_text("utf-8")):
            assert (file.parent / target).exists(), f"{file.name}: {target}"
