import pytest

from utilitybo.errors import Refusal
from utilitybo.security.encryption import unseal

# "5550001", as the first release stored it under the secret key "a sample key".
STORED = "gAAAAABrKM_0veO1dkVNjGly4zSPMOJKIe3h8zEIK1hQv75Z4T0vqTAfYPKHwsnYQMTKvftyeLPKP0jAYe5RN1CkbIoWO7R4fQ=="


def test_what_the_first_release_encrypted_can_be_read(settings):
    settings.SECRET_KEY = "a sample key"
    assert unseal(STORED) == "5550001"


def test_an_earlier_secret_key_must_be_kept_as_a_fallback(settings):
    with pytest.raises(Refusal, match="SECRET_KEY_FALLBACKS"):
        unseal(STORED)

    settings.SECRET_KEY_FALLBACKS = ["a sample key"]
    assert unseal(STORED) == "5550001"
