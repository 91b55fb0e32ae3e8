"""Forms that more than one app's pages share."""

from django import forms

from tariffs.models import Utility
from utilitybo.admin.forms import TaskForm


class UtilityForm(TaskForm):
    """A task about one utility. With only one installed, it is already chosen."""

    utility = forms.ModelChoiceField(Utility.objects.all())

    def prepare(self) -> None:
        self.limit("utility", Utility.objects.all())
