from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("orders", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="historicalorder",
            name="status",
            field=models.CharField(
                choices=[("scheduled", "Scheduled"), ("completed", "Completed"), ("cancelled", "Canceled")],
                db_index=True,
                default="scheduled",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="order",
            name="status",
            field=models.CharField(
                choices=[("scheduled", "Scheduled"), ("completed", "Completed"), ("cancelled", "Canceled")],
                db_index=True,
                default="scheduled",
                max_length=10,
            ),
        ),
    ]
