from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("transport", "0001_initial"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="enrolment",
            options={"verbose_name": "enrollment"},
        ),
        migrations.AlterModelOptions(
            name="historicalenrolment",
            options={
                "get_latest_by": ("history_date", "history_id"),
                "ordering": ("-history_date", "-history_id"),
                "verbose_name": "historical enrollment",
                "verbose_name_plural": "historical enrollments",
            },
        ),
    ]
