"""Writes small Outlook files, after Microsoft's MS-CFB and MS-OXMSG."""

import struct

END, FREE, TABLE = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD


def storage(properties, header_length, **inner):
    """Streams by name. `properties` has a text or bytes for each property's number."""
    streams, index = {}, bytes(header_length)
    for number, value in properties.items():
        kind, data = (0x1F, value.encode("utf-16-le")) if isinstance(value, str) else (0x102, value)
        streams[f"__substg1.0_{number:04X}{kind:04X}"] = data
        index += struct.pack("<HHIQ", kind, number, 6, len(data))
    return {**streams, "__properties_version1.0": index, **inner}


def message(subject, body, attachments=(), more=None, header_length=32):
    attached = {f"__attach_version1.0_#{number:08X}": each for number, each in enumerate(attachments)}
    return storage({0x0037: subject, 0x1000: body, **(more or {})}, header_length, **attached)


def attached_file(name, content):
    return storage({0x3707: name, 0x3701: content}, 8)


def attached_message(subject, body, attachments=()):
    return storage({}, 8, **{"__substg1.0_3701000D": message(subject, body, attachments, header_length=24)})


def _append(area, table, data, size):
    """Put the data into a chain of sectors, and give the first."""
    first, count = len(table), -(-len(data) // size)
    area += data.ljust(count * size, b"\0")
    table += [*range(first + 1, first + count), END] if count else []
    return first if count else END


def compound_file(root):
    area, table, small_area, small_table, entries = bytearray(512), [TABLE], bytearray(), [], []

    def add(name, content, sibling):
        entry = {"name": name, "type": 1, "sibling": sibling, "child": FREE, "start": 0, "size": 0}
        entries.append(entry)
        number = len(entries) - 1
        if isinstance(content, dict):
            for each in content.items():
                entry["child"] = add(*each, entry["child"])
        elif len(content) < 4096:
            entry |= {"type": 2, "start": _append(small_area, small_table, content, 64), "size": len(content)}
        else:
            entry |= {"type": 2, "start": _append(area, table, content, 512), "size": len(content)}
        return number

    add("Root Entry", root, FREE)
    entries[0] |= {"type": 5, "start": _append(area, table, small_area, 512), "size": len(small_area)}
    small_start = _append(area, table, struct.pack(f"<{len(small_table)}I", *small_table), 512)
    directory = b"".join(
        struct.pack(
            "<64sHBBIII36xIQ",
            *(each["name"].encode("utf-16-le"), 2 * len(each["name"]) + 2, each["type"], 1),
            *(FREE, each["sibling"], each["child"], each["start"], each["size"]),
        )
        for each in entries
    )
    directory_start = _append(area, table, directory, 512)
    area[:512] = struct.pack("<128I", *table, *[FREE] * (128 - len(table)))
    header = struct.pack(
        "<8s16x5H10x8I",
        *(bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3, 0xFFFE, 9, 6),
        *(1, directory_start, 0, 4096, small_start, -(-len(small_table) // 128), END, 0),
    )
    return header + struct.pack("<109I", 0, *[FREE] * 108) + bytes(area)
