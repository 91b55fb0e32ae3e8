"""What goes out to customers: PDFs and mail."""

from utilitybo.settings.environment import DATA_HOME, env

MEDIA_ROOT = DATA_HOME / "documents"
# Whether documents of one shape share a layout: see `utilitybo.pdf.fast`.
FAST_PDFS = env.bool("UTILITYBO_FAST_PDFS", True)

if env.str("EMAIL_URL", ""):
    # EMAIL_BACKEND, EMAIL_HOST and the rest.
    vars().update(env.email("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_HOME / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("UTILITYBO_FROM_EMAIL", "utilitybo@localhost")
