from django.db import migrations, models

import utilitybo.tables.writer


class Migration(migrations.Migration):
    dependencies = [
        ("imports", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="importbatch",
            name="manifest",
            field=models.JSONField(encoder=utilitybo.tables.writer.ExactEncoder, null=True),
        ),
        migrations.AlterField(
            model_name="importbatch",
            name="status",
            field=models.CharField(
                choices=[
                    ("checking", "Checking"),
                    ("ready", "Ready to import"),
                    ("importing", "Importing"),
                    ("imported", "Imported"),
                    ("refused", "Refused"),
                    ("undone", "Undone"),
                ],
                default="checking",
                max_length=10,
            ),
        ),
    ]
