"""Background jobs, and when they run."""

from typing import Any

from celery.schedules import crontab

from utilitybo.settings.environment import DATA_HOME, REDIS_URL, TIME_ZONE, env

# Where a job runs: on Celery's "workers", on a "thread" of this process, or "inline" in its caller.
JOB_RUNNER = "workers" if REDIS_URL else "thread"
# How many accounts or rows are worked on at a time, by every job, import and report.
BATCH_SIZE = env.int("UTILITYBO_CHUNK_SIZE", 500)
# A job that has shown no progress for this long is taken to be lost.
STALLED_AFTER_SECONDS = env.int("UTILITYBO_STALLED_AFTER", 600)

CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
# Every job can run twice, so one whose worker died is delivered again.
CELERY_TASK_ACKS_LATE = True
CELERY_TASK_REJECT_ON_WORKER_LOST = True
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_HOME / "beat-schedule")

# Each finds in the database what a lost or failed job left undone. Without beat, `serve` runs them.
SWEEPS = [
    "billing.bills.tasks.resume_stalled_runs",
    "billing.corrections.tasks.resume_stalled_rebills",
    "billing.imports.tasks.resume_stalled_imports",
    "billing.daily.tasks.resume_stalled_days",
    "billing.analysis.tasks.resume_stalled_studies",
    "billing.printing.tasks.resume_stalled_mailings",
    "utilitybo.tasks.send_mail",
    "billing.webhooks.tasks.deliver",
]
CELERY_BEAT_SCHEDULE: dict[str, dict[str, Any]] = {
    "bill what is due": {"task": "billing.bills.tasks.bill_what_is_due", "schedule": crontab(hour=21, minute=0)},
    "do what is due": {"task": "billing.daily.tasks.do_what_is_due", "schedule": crontab(hour=6, minute=0)},
    "tidy up": {"task": "utilitybo.tasks.tidy_up", "schedule": crontab(hour=3, minute=0)},
}
for _sweep in SWEEPS:
    CELERY_BEAT_SCHEDULE[_sweep] = {"task": _sweep, "schedule": min(60, STALLED_AFTER_SECONDS)}
