"""Settings, a module to a subject. What an installation changes comes from the environment: see docs/running.md."""

# ruff: noqa: F403

import django_stubs_ext

from utilitybo.settings.admin import *
from utilitybo.settings.api import *
from utilitybo.settings.apps import *
from utilitybo.settings.database import *
from utilitybo.settings.documents import *
from utilitybo.settings.environment import *
from utilitybo.settings.jobs import *
from utilitybo.settings.logs import *
from utilitybo.settings.security import *
from utilitybo.settings.web import *

# Lets annotations such as `QuerySet[Bill]` and `ModelForm[Account]` be evaluated.
django_stubs_ext.monkeypatch()
