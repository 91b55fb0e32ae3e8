"""Settings. Everything that an installation changes comes from the environment: see docs/running.md."""

from pathlib import Path
from typing import Any

import django_stubs_ext
import environ
from celery.schedules import crontab

from utilitybo.settings.data_folder import open_home, secret_key

django_stubs_ext.monkeypatch()
env = environ.Env()

SOURCE_ROOT = Path(__file__).resolve().parents[2]
DATA_HOME = open_home(SOURCE_ROOT)

SECRET_KEY = env.str("SECRET_KEY", "") or secret_key(DATA_HOME)
DEBUG = env.bool("UTILITYBO_DEBUG", False)
ALLOWED_HOSTS = env.list("ALLOWED_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

SECRET_KEY_FALLBACKS = env.list("SECRET_KEY_FALLBACKS", default=[])
# For links in mail.
SITE_URL = env.str("UTILITYBO_SITE_URL", "http://127.0.0.1:8000").rstrip("/")
HTTPS = env.bool("UTILITYBO_HTTPS", False)
if HTTPS:
    ALLAUTH_TRUSTED_PROXY_COUNT = env.int("UTILITYBO_PROXIES", 1)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600

INSTALLED_APPS = [
    "utilitybo",
    "tariffs",
    "accounts",
    "billing.ledger",
    "billing.bills",
    "billing.contracts",
    "billing.letters",
    "billing.payments",
    "billing.arrears",
    "billing.deposits",
    "billing.orders",
    "billing.extensions",
    "billing.corrections",
    "billing.plans",
    "billing.closing",
    "billing.banking",
    "billing.printing",
    "billing.transport",
    "billing.daily",
    "billing.analysis",
    "billing.imports",
    "billing.reports",
    "billing.webhooks",
    "billing.console",
    "billing.portal",
    "billing.demo",
    "unfold",
    "unfold.contrib.simple_history",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "utilitybo.web.middleware.log_requests",
    "utilitybo.web.middleware.content_security_policy",
    "utilitybo.web.middleware.limit_size",
    "utilitybo.web.middleware.PortalLanguage",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "utilitybo.web.middleware.require_authenticator",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
]

ROOT_URLCONF = "utilitybo.urls"
WSGI_APPLICATION = "utilitybo.wsgi.application"
# The module that lists what each app does after another: see `utilitybo.follow_ups`.
FOLLOW_UPS = "billing.follow_ups"

# Each module lists its viewsets in ROUTES.
API_MODULES = [
    "tariffs.api",
    "accounts.api",
    "billing.ledger.api",
    "billing.bills.api",
    "billing.contracts.api",
    "billing.letters.api",
    "billing.payments.api",
    "billing.arrears.api",
    "billing.deposits.api",
    "billing.orders.api",
    "billing.extensions.api",
    "billing.corrections.api",
    "billing.plans.api",
    "billing.closing.api",
    "billing.banking.api",
    "billing.printing.api",
    "billing.transport.api",
    "billing.daily.api",
    "billing.analysis.api",
    "billing.imports.api",
    "billing.reports.api",
    "billing.portal.api",
    "billing.console.api",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A utility's own templates come first. A wheel carries ours inside the `utilitybo` app.
        "DIRS": [DATA_HOME / "templates", SOURCE_ROOT / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["utilitybo.templatetags.figures"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]

DATABASES: dict[str, dict[str, Any]]
if env.str("DATABASE_URL", ""):
    DATABASES = {"default": {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True} | env.db("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_HOME / "utilitybo.sqlite3"}}
if DATABASES["default"].get("ENGINE") == "django.db.backends.sqlite3":
    # Writers queue for the lock at BEGIN, which stands in for the row locks that SQLite lacks.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "utilitybo.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
REQUIRE_TOTP = env.bool("UTILITYBO_REQUIRE_TOTP", HTTPS or bool(env.str("DATABASE_URL", "")))
ACCOUNT_ADAPTER = "utilitybo.security.sign_in.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username"}
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
ACCOUNT_SESSION_REMEMBER = False
# Tight for one name, and loose for one address, which a whole office may share.
ACCOUNT_RATE_LIMITS = {
    "login": "300/m/ip",
    "login_failed": "100/m/ip,5/5m/key",
    "reset_password": "60/m/ip,3/10m/key",
    "signup": "60/m/ip,5/10m/key",
    "service_request": "30/h/ip",
    "invite": "20/h/user",
}
MFA_ADAPTER = "utilitybo.security.sign_in.MfaAdapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "utilitybo"
MFA_TOTP_TOLERANCE = 1
# In the database, so that every process counts the same attempts, with or without Redis.
CACHES: dict[str, dict[str, Any]] = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "utilitybo_cache",
        "OPTIONS": {"MAX_ENTRIES": 100_000},
    }
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 5 * 2**20
MAX_UPLOAD_BYTES = 100 * 2**20
WEBHOOKS_ALLOW_PRIVATE = env.bool("UTILITYBO_WEBHOOKS_ALLOW_PRIVATE", False)
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("es", "Español")]
OFFERS_SPANISH = "tariffs.queries.offers_spanish"
TIME_ZONE = env.str("UTILITYBO_TIME_ZONE", "America/New_York")
USE_TZ = True
FORMAT_MODULE_PATH = "utilitybo.formats"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_HOME / "documents"

if env.str("EMAIL_URL", ""):
    vars().update(env.email("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_HOME / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("UTILITYBO_FROM_EMAIL", "utilitybo@localhost")

# Where a job runs: on Celery's "workers", on a "thread" of this process, or "inline" in its caller.
REDIS_URL = env.str("REDIS_URL", "")
JOB_RUNNER = "workers" if REDIS_URL else "thread"
CACHES["progress"] = (
    {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": REDIS_URL}
    if REDIS_URL
    else {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
)
BATCH_SIZE = env.int("UTILITYBO_CHUNK_SIZE", 500)
FAST_PDFS = env.bool("UTILITYBO_FAST_PDFS", True)

STALLED_AFTER_SECONDS = env.int("UTILITYBO_STALLED_AFTER", 600)
CELERY_BROKER_URL = REDIS_URL or "memory://"
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TASK_ACKS_LATE = CELERY_TASK_REJECT_ON_WORKER_LOST = CELERY_TASK_IGNORE_RESULT = True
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
CELERY_BEAT_SCHEDULE = {
    "bill what is due": {"task": "billing.bills.tasks.bill_what_is_due", "schedule": crontab(hour=21, minute=0)},
    "do what is due": {"task": "billing.daily.tasks.do_what_is_due", "schedule": crontab(hour=6, minute=0)},
    "tidy up": {"task": "utilitybo.tasks.tidy_up", "schedule": crontab(hour=3, minute=0)},
} | {task: {"task": task, "schedule": min(60, STALLED_AFTER_SECONDS)} for task in SWEEPS}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "utilitybo.api.authentication.ApiKeyAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["utilitybo.api.permissions.StaffPermissions"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "utilitybo.api.pagination.Pages",
    "DEFAULT_RENDERER_CLASSES": ["utilitybo.api.renderers.ExactJSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "utilitybo.api.schema.Schema",
    "EXCEPTION_HANDLER": "utilitybo.api.errors.handle",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "utilitybo",
    "DESCRIPTION": "Send a key as `Authorization: Bearer KEY`. Decimals are strings, and dates are `YYYY-MM-DD`.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    # Many models have a `status` or a `kind`: listing the choices in place keeps their names from colliding.
    "POSTPROCESSING_HOOKS": [],
}

SIMPLE_HISTORY_REVERT_DISABLED = True

UNFOLD = {
    "SITE_TITLE": "utilitybo",
    "SITE_HEADER": "utilitybo",
    "SITE_SYMBOL": "local_fire_department",
    "SITE_URL": None,
    "ACCOUNT": {
        "navigation": [
            {"title": "Password", "link": "/portal/password/"},
            {"title": "Two-step sign-in", "link": "/portal/two-step/"},
        ]
    },
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}utilitybo/flame.svg"}],
    "STYLES": [f"{STATIC_URL}utilitybo/admin.css"],
    "DASHBOARD_CALLBACK": "billing.console.home.fill",
    "SIDEBAR": {"navigation": "billing.console.navigation.sidebar"},
    "COLORS": {
        "primary": {
            "50": "#eff8fc",
            "100": "#daeef8",
            "200": "#b6ddf0",
            "300": "#82c3e3",
            "400": "#47a1cf",
            "500": "#1f80b4",
            "600": "#136699",
            "700": "#10527c",
            "800": "#114566",
            "900": "#133a55",
            "950": "#0c2539",
        }
    },
}

JSON_LOGS = env.bool("UTILITYBO_JSON_LOGS", False)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "utilitybo.logs.Plain"}, "json": {"()": "utilitybo.logs.Json"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json" if JSON_LOGS else "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"fontTools": {"level": "ERROR"}}
    | {name: {"level": "INFO" if JSON_LOGS else "WARNING"} for name in ("utilitybo", "billing")},
}
