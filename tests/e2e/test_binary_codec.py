"""Seeded random messages of every type, between Google's protobuf and ours."""
import json
import random
import re
import subprocess

from google.protobuf import json_format
from google.protobuf.descriptor import FieldDescriptor as Field

from chips import BIN, ROOT
from rpcs import classes, field

ROUNDS = 12
PROTO = (ROOT / "proto/flashgang/v1/programmer.proto").read_text()
CHOICES = {(message, name): words.split(", ")
           for message, body in re.findall(r"^message (\w+) \{(.*?)^\}", PROTO, re.M | re.S)
           for words, name in re.findall(r"One of ([A-Z0-9_, ]+)\.\n *string (\w+)", body)}


def random_value(dice, described):
    choices = CHOICES.get((described.containing_type.name, described.name))
    if choices:
        return dice.choice(choices)
    if described.type in (Field.TYPE_UINT32, Field.TYPE_UINT64):
        bits = dice.randint(0, 32 if described.type == Field.TYPE_UINT32 else 64)
        return dice.choice([(1 << bits) - 1, dice.getrandbits(bits)])
    length = dice.choice([0, 1, 5, 9, 127, 128, dice.randrange(17000) * (dice.random() < 0.05)])
    return {Field.TYPE_BOOL: lambda: dice.random() < 0.5,
            Field.TYPE_DOUBLE: lambda: dice.randrange(10**8) / 8,
            Field.TYPE_BYTES: lambda: dice.randbytes(length),
            Field.TYPE_STRING: lambda: "".join(dice.choices('a"\\\n é€𝄞', k=length)),
            }[described.type]()


def fill(dice, message, share):
    if message.DESCRIPTOR.name == "Timestamp":
        return message.FromMilliseconds(dice.randrange(1, 2**42))
    message.SetInParent()
    for described in dice.sample(list(message.DESCRIPTOR.fields), len(message.DESCRIPTOR.fields)):
        if dice.random() > share:
            continue
        inner, value = described.message_type, getattr(message, described.name)
        if described.label != Field.LABEL_REPEATED:
            if inner:
                fill(dice, value, share * 0.7)
            elif (chosen := random_value(dice, described)) != "":
                setattr(message, described.name, chosen)
            continue
        for _ in range(dice.randint(1, 3)):
            if not inner:
                value.append(random_value(dice, described))
            elif inner.GetOptions().map_entry:
                key, text = (random_value(dice, each) for each in inner.fields)
                value[key] = text
            else:
                fill(dice, value.add(), share * 0.7)


def transcode(lines):
    return subprocess.run([BIN / "transcode"], input="".join(f"{line}\n" for line in lines),
                          capture_output=True, text=True, check=True).stdout.split("\n")[:-1]


def test_googles_protobuf_reads_what_we_write_and_we_read_what_it_writes():
    pb, dice, messages = classes(), random.Random(1), []
    for name in sorted(pb.DESCRIPTOR.message_types_by_name):
        for turn in range(ROUNDS):
            messages.append(getattr(pb, name)())
            fill(dice, messages[-1], turn / (ROUNDS - 1))
    read = transcode(f"{each.DESCRIPTOR.name} {each.SerializeToString().hex()}"
                     for each in messages)
    written = transcode(f"{each.DESCRIPTOR.name} {json.dumps(json_format.MessageToDict(each))}"
                        for each in messages)
    assert len(messages) == len(read) == len(written) > 100 * ROUNDS
    for message, as_json, as_hex in zip(messages, read, written):
        # A request shares its struct with the answer, whose counts the JSON always shows.
        assert json_format.Parse(as_json, type(message)(), ignore_unknown_fields=(
            message.DESCRIPTOR.name.endswith("Request"))) == message
        assert type(message).FromString(bytes.fromhex(as_hex)) == message


def test_a_field_that_comes_twice_is_read_as_googles_protobuf_reads_it():
    def entry(key, value):
        return field(2, field(2, value) + field(1, key))
    pb = classes()
    for name, data in [
            ("Range", field(2, 7) + field(1, 1) + field(2, 0) + b"\x88\x00\x85\x80\x00"),
            ("Step", field(2, field(2, 5) + field(6, b"")) + field(2, field(3, 6) + field(6, b""))),
            ("SerializeStep", entry(b"a", b"1") + entry(b"b", b"2") + entry(b"a", b"3")),
            ("Job", field(3, b"a") + field(4, b"x") + field(3, b"b") + field(4, b"")
             + field(15, field(1, 9)) + field(15, field(2, 5000000)))]:
        ours, = transcode([f"{name} {data.hex()}"])
        assert json_format.MessageToDict(json_format.Parse(ours, getattr(pb, name)())) == (
            json_format.MessageToDict(getattr(pb, name).FromString(data)))
