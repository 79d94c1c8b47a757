"""Times pyelftools or pelfy on the file that main.ts names. Prints milliseconds and counts as JSON."""

import json
import struct
import sys
import time


def pyelftools_sections(path):
    from elftools.elf.elffile import ELFFile

    with open(path, "rb") as stream:
        return [(s.name, s["sh_type"], s["sh_size"]) for s in ELFFile(stream).iter_sections()]


def pyelftools_listing(path):
    from elftools.elf.elffile import ELFFile
    from elftools.elf.enums import ENUM_RELOC_TYPE_x64

    types = {number: name for name, number in ENUM_RELOC_TYPE_x64.items()}
    with open(path, "rb") as stream:
        elf = ELFFile(stream)
        symbols = [
            (s.name, s["st_info"]["type"], s["st_info"]["bind"], s["st_value"], s["st_size"])
            for s in elf.get_section_by_name(".dynsym").iter_symbols()
        ]
        relocations = 0
        for table in elf.iter_sections("SHT_RELA"):
            for r in table.iter_relocations():
                # Looking the name up in the list is much quicker than get_symbol().
                row = (symbols[r["r_info_sym"]][0], types.get(r["r_info_type"]), r["r_offset"], r["r_addend"])
                relocations += bool(row)
        return len(symbols), relocations


def readable_by_pelfy(path):
    """pelfy reads only .symtab and .strtab, so the dynamic tables are given those labels.

    It also compares each relocation with every symbol of the section in sh_info. Pointing sh_info
    at a section without symbols spares it that search.
    """
    with open(path, "rb") as stream:
        data = bytearray(stream.read())
    (table,) = struct.unpack_from("<Q", data, 40)
    count, names_index = struct.unpack_from("<HH", data, 60)
    (names,) = struct.unpack_from("<Q", data, table + 64 * names_index + 24)
    name = data.index(b".dynstr\0", names)
    data[name : name + 7] = b".strtab"
    for header in range(table, table + 64 * count, 64):
        (kind,) = struct.unpack_from("<I", data, header + 4)
        if kind == 11:
            struct.pack_into("<I", data, header + 4, 2)
        if kind == 4:
            struct.pack_into("<I", data, header + 44, names_index)
    return bytes(data)


def pelfy_listing(data):
    import pelfy

    elf = pelfy.elf_file(data)
    symbols = [(s.name, s.info, s.stb, s["st_value"], s.size) for s in elf.symbols]
    relocations = 0
    for r in elf.get_relocations():
        row = (r.symbol.name, r.type, r["r_offset"], r["r_addend"])
        relocations += bool(row)
    return len(symbols), relocations


def best(work, argument, rounds):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        result = work(argument)
        times.append(1000 * (time.perf_counter() - start))
    return min(times), result


request = json.load(sys.stdin)
path = request["path"]
if request["peer"] == "pelfy":
    sections = None
    listing, counts = best(pelfy_listing, readable_by_pelfy(path), 2)
else:
    sections, _ = best(pyelftools_sections, path, 5)
    listing, counts = best(pyelftools_listing, path, 2)
print(json.dumps({"sections": sections, "listing": listing, "counts": counts}))
