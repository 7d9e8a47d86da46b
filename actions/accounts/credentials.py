"""Passwords, which are hashed with argon2, and random secrets, which need only SHA-256."""

import hashlib
import secrets
import threading
import unicodedata
from functools import cache
from typing import Annotated

from argon2 import PasswordHasher
from argon2.exceptions import InvalidHashError, VerificationError
from pydantic import AfterValidator, Field

from language import InvalidInput

MIN_PASSWORD_LENGTH = 12
_MIN_DISTINCT = 5

# OWASP's minimum for argon2id. The library's default takes 64 MB a hash, and a few at once would fill a process.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_AT_ONCE = threading.Semaphore(2)


def _hard_to_guess(password: str) -> str:
    if len(password) < MIN_PASSWORD_LENGTH:
        raise InvalidInput.of(
            f"密碼至少要 {MIN_PASSWORD_LENGTH} 個字元。", f"Use at least {MIN_PASSWORD_LENGTH} characters."
        )
    if len(set(password)) < _MIN_DISTINCT or password in "01234567890123456789 abcdefghijklmnopqrstuvwxyz":
        raise InvalidInput.of(
            "這組密碼太容易猜到，請避免重複或連續的字元。", "That is too easy to guess. Avoid repeats and sequences."
        )
    return password


# A Chinese input method may type the same keys as full-width characters.
Password = Annotated[str, Field(max_length=200), AfterValidator(lambda typed: unicodedata.normalize("NFKC", typed))]
NewPassword = Annotated[Password, AfterValidator(_hard_to_guess)]


def hash_password(password: str) -> str:
    with _AT_ONCE:
        return _HASHER.hash(password)


@cache
def _decoy_hash() -> str:
    return hash_password(new_secret())


def password_matches(stored_hash: str | None, password: str) -> bool:
    """Takes as long for an account that does not exist."""
    against = stored_hash or _decoy_hash()
    try:
        with _AT_ONCE:
            return _HASHER.verify(against, password) and stored_hash is not None
    except (VerificationError, InvalidHashError):
        return False


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
