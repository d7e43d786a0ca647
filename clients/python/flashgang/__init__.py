"""A client for Flashgang stations."""
from .client import Client, JobFailed, LeasedSocket
from .transport import FlashgangError, Refused, Unreachable, UntrustedCertificate

__all__ = ["Client", "FlashgangError", "JobFailed", "LeasedSocket", "Refused", "Unreachable",
           "UntrustedCertificate"]
