"""What staff and programs can do with studies."""

from billing.analysis import inputs, studies
from billing.analysis.models import Study
from utilitybo.actions import Given, list_action

# Worksheets have no model, so this also lets someone run those.
VIEW_STUDY = "analysis.view_study"


@list_action(inputs.StudyInput, "analysis.add_study")
def start_study(given: Given) -> Study:
    """Price past bills again under a rate change, in the background. No bill is altered."""
    return studies.start_study(
        change=given["change"], basis=given["basis"], since=given["since"], through=given["through"], by=given.user
    )
