"""Makers of small image files."""
import struct


def hex_record(kind, address, data=b""):
    body = struct.pack(">BHB", len(data), address, kind) + data
    return f":{body.hex().upper()}{-sum(body) & 255:02X}\n"


def uf2(blocks, family=0xE48BFF56):
    return b"".join(struct.pack("<8I476sI", 0x0A324655, 0x9E5D5157, 0x2000, address, len(data),
                                number, len(blocks), family, data, 0x0AB16F30)
                    for number, (address, data) in enumerate(blocks))


END = hex_record(1, 0)
