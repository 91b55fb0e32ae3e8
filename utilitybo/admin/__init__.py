from utilitybo.admin import access  # noqa: F401 - registers users, roles and keys.
