"""A bundled tariff under an invented name, with sample values where it publishes none."""

from datetime import date

import yaml

from billing.demo.plan import DemoPlan
from tariffs.files.reading import Document, ExactLoader, open_tariff
from tariffs.files.writing import to_yaml
from tariffs.models import Utility
from tariffs.operations.changes import NewRate, enter_rates
from tariffs.operations.loading import load_tariff
from utilitybo.periods import add_months

SAMPLE = "sample value"


def load_sample(plan: DemoPlan, code: str, first_month: date, months: int) -> Utility:
    ours = plan.utilities[code]
    data = yaml.load(open_tariff(code).text, ExactLoader)
    data["jurisdictions"] |= plan.jurisdictions
    data["taxes"] |= plan.taxes
    data["utility"] |= {
        "name": ours.name,
        "address": "PO Box 100\nSampleton, FL 00000",
        "phone": "850-555-0100",
        "emergency_phone": "850-555-0199",
        "website": "gas.example",
        "spanish": True,
        "bill_message": "A demonstration: the customer is fictional, and the sample values are invented.",
    }
    utility = load_tariff(document=Document(f"{code}.yaml", to_yaml(data))).utility

    elements = {element.code: element for element in utility.elements.all()}
    schedules = {schedule.code: schedule for schedule in utility.schedules.all()}
    values = [
        NewRate(elements[name], value, first_month, schedule=schedules[schedule], source=SAMPLE)
        for schedule, rates in ours.base_rates.items()
        for name, value in rates.items()
    ]
    for name, given in (plan.values | ours.values).items():
        series = [given[month % len(given)] for month in range(months)] if isinstance(given, list) else [given]
        values += [NewRate(elements[name], v, add_months(first_month, n), source=SAMPLE) for n, v in enumerate(series)]
    enter_rates(utility=utility, values=values, reason="Sample values for the demo")
    return utility
