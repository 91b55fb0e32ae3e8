"""Correct the rules that version 0.1.0 bundled wrongly, for each utility that still has them as they were.

The JSON file of the same name lists them. A section that staff have changed in any way is left alone.
"""

import json
from pathlib import Path

from django.db import migrations


def correct_rules(apps, schema_editor):
    utilities = apps.get_model("tariffs", "Utility").objects.using(schema_editor.connection.alias)
    for correction in json.loads(Path(__file__).with_suffix(".json").read_text()):
        for utility in utilities.filter(code=correction["utility"]):
            section = utility.rule_values.get(correction["section"])
            if section == correction["as_released"]:
                section.update(correction["corrected"])
                utility.save(update_fields=["rule_values"])


class Migration(migrations.Migration):
    dependencies = [
        ("tariffs", "0002_dated_rules"),
    ]

    operations = [migrations.RunPython(correct_rules, migrations.RunPython.noop)]
