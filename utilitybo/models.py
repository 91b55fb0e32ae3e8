import hashlib
from datetime import timedelta

from django.contrib.auth.models import AbstractUser
from django.db import models
from simple_history.models import HistoricalRecords

from utilitybo.jobs.outbox import Outgoing


class User(AbstractUser):
    """A member of staff, a customer with a portal login, or the identity that a program acts under."""

    history = HistoricalRecords(excluded_fields=["password", "last_login"], m2m_fields=["groups", "user_permissions"])


class ApiKey(models.Model):
    """Lets a program act as its user. Only a digest is kept, so the key itself is shown once."""

    name = models.CharField(max_length=100, help_text="What uses the key.")
    user = models.ForeignKey(
        User,
        models.PROTECT,
        related_name="api_keys",
        limit_choices_to={"is_staff": True},
        help_text="The key may do what this user's roles allow.",
    )
    # Such as "payments:write": see `roles.SCOPES`.
    scopes = models.JSONField(default=list)
    prefix = models.CharField("starts with", max_length=12, editable=False)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    expires_on = models.DateField(null=True, blank=True, help_text="The first day on which it no longer works.")
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: str) -> str:
        # A key is 256 random bits, so a fast hash is enough.
        return hashlib.sha256(secret.encode()).hexdigest()


class StoredResponse(models.Model):
    """The answer to a request that carried an Idempotency-Key."""

    KEPT_FOR = timedelta(days=7)

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=200)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField()
    created_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_response_per_key")]

    def __str__(self) -> str:
        return self.key


class Mail(Outgoing):
    to = models.EmailField()
    subject = models.CharField(max_length=200)
    sealed_body = models.TextField()
    key = models.CharField(max_length=100, null=True, blank=True, unique=True)

    class Meta:
        verbose_name_plural = "mail"

    def __str__(self) -> str:
        return f"Mail {self.pk}"
