"""Fixtures for tests that need a chip. pytest loads them once the package is installed."""
from __future__ import annotations

from typing import Iterator

import pytest

from .client import Client, LeasedSocket


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "flashgang(**wanted): the part, tags, socket or timeout of flashgang_socket")


@pytest.fixture(scope="session")
def flashgang_client() -> Client:
    """The station at FLASHGANG_URL."""
    return Client()


@pytest.fixture
def flashgang_socket(flashgang_client: Client,
                     request: pytest.FixtureRequest) -> Iterator[LeasedSocket]:
    """A socket that is leased for the length of the test."""
    marker = request.node.get_closest_marker("flashgang")
    holder = "pytest " + request.node.name[:100]
    with flashgang_client.lease(**{"holder": holder, **(marker.kwargs if marker else {})}) as held:
        yield held
