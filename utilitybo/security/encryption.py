"""Secrets that have to be read back: authenticator keys, webhook secrets, bank account numbers."""

import base64

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.utils.crypto import salted_hmac

from utilitybo.errors import Refusal

# Part of the key, and not a module's name. Under any other salt, nothing that is stored could be read.
_SALT = "utilitybo.sealing"


def _cipher() -> MultiFernet:
    """It encrypts under the current secret key, and decrypts under that or any earlier one."""
    ciphers = []
    for secret_key in [settings.SECRET_KEY, *settings.SECRET_KEY_FALLBACKS]:
        key = salted_hmac(_SALT, "", secret_key, algorithm="sha256").digest()
        ciphers.append(Fernet(base64.urlsafe_b64encode(key)))
    return MultiFernet(ciphers)


def seal(text: str) -> str:
    """Encrypt text, to be stored in a `sealed_` column."""
    return _cipher().encrypt(text.encode()).decode()


def unseal(sealed: str) -> str:
    """Decrypt what `seal` gave."""
    try:
        return _cipher().decrypt(sealed.encode()).decode()
    except InvalidToken:
        raise Refusal("This was encrypted under another secret key. Add that one to SECRET_KEY_FALLBACKS.") from None
