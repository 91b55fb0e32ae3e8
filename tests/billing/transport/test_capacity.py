"""Releasing and recalling pipeline capacity."""

from billing.transport.models import Release
from billing.transport.operations import capacity, suppliers
from tests.office import D, day


def test_capacity_goes_by_priority_on_the_twentieth_and_is_released_again_on_recall(april):
    big = april.open("GS-120K", "2024-04-01", "big", dcq=500)
    suppliers.enrol(pool=april.b.pools.get(), account=big, starts=day("2024-04-01"), read_daily=True)
    capacity.set_capacity(utility=april.utility, month=day("2024-05-01"), available=D(400), today=day("2024-04-19"))
    assert not Release.objects.exists()
    april.daily("2024-04-20")
    assert dict(Release.objects.values_list("supplier__name", "therms")) == {"A": 120, "B": 280}
    capacity.recall_capacity(release=april.a.releases.get(), reason="Bankruptcy", day=day("2024-05-02"))
    assert april.b.releases.get().therms == 400
