"""The forms for meter work, which is previewed only if it reaches into what is billed."""

from typing import Any

from accounts.admin.flat_forms import FlatForm
from accounts.admin.forms import MeterAdditionForm, MeterExchangeForm, MeterRemovalForm
from accounts.inputs.meters import MeterChangeInput, installation_field
from accounts.operations.corrections import check_reason
from accounts.whereabouts import is_billed


class MeterWorkForm(FlatForm):
    """Adds to a form a reason, which a day that is already billed needs, and the meters that have come out."""

    def prepare(self) -> None:
        super().prepare()
        self.ask(MeterChangeInput, "reason")
        if "installation" in self.fields:
            self.fields["installation"] = installation_field(self.target, label="Meter")

    def request_body(self, values: dict[str, Any]) -> dict[str, Any]:
        if is_billed(self.target, values["day"]):
            check_reason(values["reason"])
        return {**super().request_body(values), "reason": values["reason"]}

    def needs_confirming(self) -> bool:
        return is_billed(self.target, self.given["day"])


class AdditionForm(MeterWorkForm, MeterAdditionForm):
    pass


class RemovalForm(MeterWorkForm, MeterRemovalForm):
    pass


class ExchangeForm(MeterWorkForm, MeterExchangeForm):
    pass
