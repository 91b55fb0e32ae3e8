"""Logs go to standard error: warnings for a person to read, or every request and job as JSON."""

from utilitybo.settings.environment import env

JSON_LOGS = env.bool("UTILITYBO_JSON_LOGS", False)
_OUR_LEVEL = "INFO" if JSON_LOGS else "WARNING"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "utilitybo.logs.Plain"}, "json": {"()": "utilitybo.logs.Json"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json" if JSON_LOGS else "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "utilitybo": {"level": _OUR_LEVEL},
        "billing": {"level": _OUR_LEVEL},
        "fontTools": {"level": "ERROR"},
    },
}
