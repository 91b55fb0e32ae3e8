"""Secret keys, HTTPS, and signing in."""

from utilitybo.settings.data_folder import secret_key
from utilitybo.settings.environment import DATA_HOME, HAS_DATABASE_URL, HTTPS, env

SECRET_KEY = env.str("SECRET_KEY", "") or secret_key(DATA_HOME)
# Earlier keys, under which stored secrets can still be read.
SECRET_KEY_FALLBACKS = env.list("SECRET_KEY_FALLBACKS", default=[])

if HTTPS:
    ALLAUTH_TRUSTED_PROXY_COUNT = env.int("UTILITYBO_PROXIES", 1)
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = True
    # A load balancer asks for these over plain HTTP.
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^readyz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True

WEBHOOKS_ALLOW_PRIVATE = env.bool("UTILITYBO_WEBHOOKS_ALLOW_PRIVATE", False)

AUTH_USER_MODEL = "utilitybo.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"

# django-allauth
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

# Staff must use an authenticator wherever the installation looks like production.
REQUIRE_TOTP = env.bool("UTILITYBO_REQUIRE_TOTP", HTTPS or HAS_DATABASE_URL)
MFA_ADAPTER = "utilitybo.security.sign_in.MfaAdapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
MFA_ALLOW_UNVERIFIED_EMAIL = True
MFA_TOTP_ISSUER = "utilitybo"
MFA_TOTP_TOLERANCE = 1
