"""Database credentials."""

from kpicalculator.security.credential_manager import (
    ConfigFileCredentialManager,
    CredentialManager,
    SecureCredentialManager,
)

__all__ = ["ConfigFileCredentialManager", "CredentialManager", "SecureCredentialManager"]
