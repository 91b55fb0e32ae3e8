"""What the actions on projects and areas ask for."""

from rest_framework import serializers

from billing.extensions.models import AreaPremise, Load, Project
from tariffs.api.fields import Owned
from tariffs.inputs import UtilityCode, UtilityInput
from tariffs.models import Jurisdiction, Schedule
from utilitybo.actions import Input
from utilitybo.api.fields import Amount, Day, Figure, Pick, Text

_NAME_AND_ADDRESS = "A name, and then an address."


class Dated(Input):
    date = Day(past=True, source="day")


class ProjectInput(UtilityInput):
    name = Text(100)
    kind = serializers.ChoiceField(Project.Kind.choices, default=Project.Kind.MAIN.value)
    applicant = Text(200, lines=True, help_text=_NAME_AND_ADDRESS)
    cost = Amount(label="Construction cost", help_text="For temporary service, with the cost of removal.")
    scfh = serializers.IntegerField(
        label="SCFH",
        required=False,
        min_value=1,
        help_text="For a valve: the load, unless it is a single-family house.",
    )
    date = Day(past=True, source="day")


class PremisesInput(Input):
    """Either one premise that is on file, or street addresses in one town."""

    premise = Pick(Load, "premise", label="A premise on file", required=False)
    addresses = Text(20_000, lines=True, label="Or street addresses", required=False, help_text="One to a line.")
    city = Text(50, required=False)
    state = Text(2, required=False)
    zip = Text(10, label="ZIP code", required=False)
    jurisdiction = Owned(Jurisdiction, required=False)
    annual_therms = Amount(label="Therms a year, for each")


class LoadsInput(PremisesInput):
    schedule = Owned(Schedule)
    companion = Owned(Schedule, required=False)
    terms = serializers.DictField(
        child=Figure(), required=False, help_text="Only if the schedule needs any, one to a line, such as dcq=950."
    )
    further = serializers.BooleanField(
        label="Further customers", default=False, help_text="Not counted in the allowance: each may bring a refund."
    )
    connection_cost = Amount(required=False, help_text="For a further customer.")
    needs_main = serializers.BooleanField(label="They need another main", default=False)


class CostInput(Input):
    cost = Amount(label="Construction cost")


class AgreeInput(Dated):
    amount = Amount(required=False, help_text="Only to ask for less than the estimate.")
    reason = Text(200, required=False, help_text="Why it is less.")
    window_months = serializers.IntegerField(
        label="Months for refunds", required=False, min_value=1, max_value=600, help_text="Only if not the tariff's."
    )
    recalculate_on = Day(required=False, help_text="Where the tariff has the parties agree on a date.")
    committed_therms = Amount(label="Take or pay: therms a year", required=False)
    committed_years = serializers.IntegerField(label="Take or pay: years", required=False, min_value=1, max_value=50)


class AssignInput(Input):
    assignee = Text(200, lines=True, required=False, help_text=f"{_NAME_AND_ADDRESS} Blank: the applicant.")


class SalvageInput(Dated):
    salvage = Amount(required=False, help_text="What the facilities fetched.")


class ConnectionInput(Input):
    connection_cost = Amount(min_value=0)


class CheckNumberInput(Input):
    check_number = Text(60, required=False)


class InvoicePaymentInput(Dated):
    amount = Amount(required=False, help_text="Blank: all that is unpaid.")
    reference = Text(60, required=False)


class ForecastInput(Input):
    annual_therms = serializers.ListField(
        child=Amount(), label="Therms forecast", max_length=30, help_text="For each year, with commas between."
    )


class AreaInput(ForecastInput, UtilityInput):
    utility = UtilityCode()
    name = Text(100)
    excess_cost = Amount(help_text="The cost above the allowance of all its premises.")
    cost_of_capital = Figure(help_text="A year, as a fraction: 0.08 is 8%.")
    in_service_on = Day()
    guarantor = Text(200, lines=True, required=False, help_text=_NAME_AND_ADDRESS)
    fixed_customers = serializers.ListField(
        child=Amount(),
        label="Fixed-rate customers",
        required=False,
        help_text="For each year, where they pay by the month.",
    )
    fixed_share = Figure(label="Their share of the cost", required=False)


class PremiseInput(Input):
    premise = Pick(AreaPremise, "premise")
