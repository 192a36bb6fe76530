#!/usr/bin/env python3
"""Imports every SVD file below some folders, compiles each header, and compares the place of each
field with what the Python package cmsis-svd reads. Prints what went wrong, then the totals.

Usage: svd-corpus.py MOTE FOLDER_OR_FILE...
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from cmsis_svd.parser import SVDParser
from lxml import etree

COMPILE = ["gcc", "-std=c99", "-fsyntax-only", "-xc", "-Werror"]
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion"]
REGISTER = re.compile(r"^ +register (\w+) = .*? @ (0x\w+)(.*) : bit\[(\d+)\];", re.M)
VARIABLE = re.compile(r"^ +variable (\w+) = (?:read |write )?([^,:]+)", re.M)
SELECTION = re.compile(r"(\w+)(?:\[(\d+)(?:\.\.(\d+))?\])?")

# The number of a field's lowest bit in the whole of memory, and its width.
Place = tuple[int, int]


def letters(name: str) -> str:
    """What is left of a name whichever way its indexes and separators are written."""
    return re.sub("[^A-Za-z]", "", name)


def our_places(description: str) -> dict[Place, set[str]]:
    registers: dict[str, tuple[list[int], int]] = {}
    for name, offset, attributes, size in REGISTER.findall(description):
        addresses = [int(offset, 16)]
        for count, stride in re.findall(r"repeat (\d+) every (0x\w+)", attributes):
            steps = [index * int(stride, 16) for index in range(int(count))]
            addresses = [address + step for address in addresses for step in steps]
        registers[name] = (addresses, int(size))
    places: dict[Place, set[str]] = defaultdict(set)
    for name, bits in VARIABLE.findall(description):
        width, low, addresses = 0, 0, []
        for register, high, lowest in SELECTION.findall(bits):
            addresses, size = registers[register]
            low = int(lowest or high or 0)
            width += int(high or size - 1) - low + 1
        for address in addresses:
            places[8 * address + low, width].add(letters(name))
    return places


def their_fields(path: Path) -> Iterator[tuple[str, str, str, Place]]:
    tree = etree.parse(str(path))
    # It would spend most of its time copying these.
    etree.strip_elements(tree, "enumeratedValues", "description")
    for peripheral in SVDParser(tree).get_device().get_peripherals():
        for register in peripheral.get_registers():
            address = peripheral.base_address + register.address_offset
            bare = register.name.removeprefix(peripheral.prepend_to_name or "")
            for field in register.get_fields():
                if not re.fullmatch(r"reserved[\d_]*", field.name, re.I):
                    place = (8 * address + field.bit_offset, field.bit_width)
                    yield peripheral.name, bare, field.name, place


def compare(path: Path, description: str, totals: Counter[str]) -> None:
    ours = our_places(description)
    reported = re.sub(
        r"\n// (?!Line )", " ", description[: description.index("\ndevice ")]
    )
    left_out = {
        (letters(field), letters(register.replace("%s", "")))
        for field, register in re.findall(
            r"`([^`]*)` of `([^`]*)` is left out", reported
        )
    }
    try:
        theirs = list(their_fields(path))
    except Exception as error:
        print(f"{path}: the second reader fails: {error!r:.100}")
        totals["files that the second reader refuses"] += 1
        return
    differing = []
    for peripheral, register, field, place in theirs:
        start, end = letters(peripheral), letters(register.replace("%s", "") + field)
        if any(
            name.startswith(start) and name.endswith(end)
            for name in ours.get(place, ())
        ):
            totals["fields that agree"] += 1
        elif any(
            it == letters(field) and letters(register).endswith(of)
            for it, of in left_out
        ):
            totals["fields left out with a warning"] += 1
        else:
            differing.append(f"{peripheral}.{register}.{field} at {place[0] // 8:#x}")
    totals["fields that differ"] += len(differing)
    if differing:
        print(
            f"{path}: {len(differing)} fields differ, such as {', '.join(differing[:3])}"
        )


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False)


def try_file(mote: str, path: Path, folder: Path, totals: Counter[str]) -> None:
    description, header = folder / "chip.dil", folder / "chip.h"
    totals["files"] += 1
    step = run(mote, "import", path, "-o", description)
    counts = re.match(r"peripherals: (\d+) of (\d+)", step.stdout)
    totals["peripherals"] += (
        int(counts[2]) if counts else path.read_bytes().count(b"</peripheral>")
    )
    if counts:
        step = run(mote, "build", description, "-o", header)
    if counts and step.returncode == 0 and not step.stderr:
        step = run(*COMPILE, *WARNINGS, header)
    if not counts or step.returncode != 0 or step.stderr:
        print(f"{path}: {step.stderr[:400]}")
        return
    totals["headers that compile without a warning"] += 1
    totals["peripherals imported"] += int(counts[1])
    if counts[1] != counts[2]:
        print(f"{path}: {counts[0]} are complete")
    compare(path, description.read_text(), totals)


def main(mote: str, *places: str) -> None:
    totals: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for place in map(Path, places):
            for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
                if path.suffix in (".svd", ".xml"):
                    try_file(mote, path, Path(folder), totals)
    for what, count in totals.items():
        print(f"{what}: {count}")
    print(
        f"devil.svd_imported: {totals['peripherals imported'] / totals['peripherals']:.4f}"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
