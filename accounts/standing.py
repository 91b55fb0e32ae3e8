"""What kind of customer an account is. Pure: no database and no clock."""

from dataclasses import dataclass

from tariffs.vocabulary import CustomerClass


@dataclass(frozen=True, slots=True)
class Standing:
    """An account's class, and whether it is a government's, on some day."""

    customer_class: str
    government: bool

    @property
    def is_residential(self) -> bool:
        return self.customer_class == CustomerClass.RESIDENTIAL
