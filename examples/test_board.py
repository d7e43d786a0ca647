"""With the Python client installed, pytest leases a socket for each test that asks for one."""
import pytest


@pytest.mark.flashgang(part="AT25DF081A", timeout=600)
def test_the_settings_block_reads_back(flashgang_socket):
    flashgang_socket.write(b"baud=115200", offset=0x1000)
    assert flashgang_socket.read(0x1000, 11) == b"baud=115200"


@pytest.mark.flashgang(tags=["board"], timeout=600)
def test_the_firmware_boots_and_finds_its_flash(flashgang_socket):
    with open("firmware.bin", "rb") as firmware:
        flashgang_socket.write(firmware.read(), leave="IN_RESET")
    unit = flashgang_socket.boot("login:", reject="panic", timeout_seconds=60)
    assert "Flash: AT25DF081A" in unit["console"]
