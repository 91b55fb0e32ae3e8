from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("extensions", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="invoice",
            name="cancelled_on",
            field=models.DateField(null=True, verbose_name="canceled on"),
        ),
        migrations.AlterField(
            model_name="project",
            name="status",
            field=models.CharField(
                choices=[
                    ("estimate", "Estimate"),
                    ("agreed", "Agreed"),
                    ("in_service", "In service"),
                    ("closed", "Closed"),
                    ("cancelled", "Canceled"),
                ],
                default="estimate",
                max_length=10,
            ),
        ),
    ]
