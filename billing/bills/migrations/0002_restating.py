from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("bills", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="bill",
            name="government",
            field=models.BooleanField(null=True),
        ),
        migrations.AlterField(
            model_name="billrun",
            name="status",
            field=models.CharField(
                choices=[("running", "Running"), ("finished", "Finished"), ("failed", "Failed"), ("undone", "Undone")],
                default="running",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="hold",
            name="cause",
            field=models.CharField(
                choices=[
                    ("held_read", "Held read"),
                    ("no_read", "No read"),
                    ("no_price", "No price"),
                    ("out_of_date", "Out of date"),
                    ("other", "Other"),
                ],
                max_length=12,
            ),
        ),
    ]
