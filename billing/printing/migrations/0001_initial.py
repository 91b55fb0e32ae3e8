import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("bills", "0001_initial"),
        ("letters", "0001_initial"),
        ("plans", "0001_initial"),
        ("tariffs", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Mailing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("updated_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("date", models.DateField()),
                (
                    "status",
                    models.CharField(
                        choices=[("making", "Making"), ("ready", "Ready"), ("failed", "Failed")],
                        default="making",
                        max_length=10,
                    ),
                ),
                ("error", models.TextField(blank=True)),
                ("pieces", models.PositiveIntegerField(default=0)),
                ("done", models.PositiveIntegerField(default=0)),
                ("pages", models.PositiveIntegerField(default=0)),
                ("confidential", models.BooleanField(default=False)),
                ("pdf", models.FileField(max_length=200, upload_to="mailings/%Y/%m")),
                ("manifest", models.FileField(max_length=200, upload_to="mailings/%Y/%m")),
                ("letters", models.ManyToManyField(related_name="mailings", to="letters.letter")),
                (
                    "made_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "run",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="mailing",
                        to="bills.billrun",
                    ),
                ),
                ("statements", models.ManyToManyField(related_name="mailings", to="plans.summarystatement")),
                (
                    "utility",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="mailings", to="tariffs.utility"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
    ]
