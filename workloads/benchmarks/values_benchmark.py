"""Columns of times, durations and points, as values and as text: size and filter time."""

import random
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import harness

ROWS = 200_000
START = datetime(2024, 1, 1)
ZONES = ["Europe/Stockholm", "America/Sao_Paulo", "Asia/Tokyo", "Asia/Kolkata", "Africa/Lagos"]
OFFSETS = ["Z", "+01:00", "+02:00", "-05:00", "+05:30"]

rng = random.Random(1)


def daytime() -> datetime:
    """A second of the year, after the hours in which clocks change."""
    return START + timedelta(days=rng.randrange(366), seconds=rng.randrange(4 * 3600, 86_400))


def log_time(row: int) -> str:
    time = START + timedelta(milliseconds=row * 1000 + rng.randrange(1000))
    return time.isoformat(timespec="milliseconds")


def place(_: int) -> str:
    return f"{{latitude:{rng.uniform(36, 70):.5f}, longitude:{rng.uniform(-10, 30):.5f}}}"


# Each column has a description, a type, and a function from a row's number to its cell.
COLUMNS: list[tuple[str, str, Callable[[int], str]]] = [
    ("Times of day, to the second", "localtime", lambda _: f"{daytime():%T}"),
    ("The same, with five offsets", "time", lambda _: f"{daytime():%T}{rng.choice(OFFSETS)}"),
    ("A log's times, in order, to the millisecond", "localdatetime", log_time),
    (
        "Seconds of a year, in five named zones",
        "datetime",
        lambda _: f"{daytime():%FT%T}[{rng.choice(ZONES)}]",
    ),
    (
        "Nanoseconds of a year, at one offset",
        "datetime",
        lambda _: f"{daytime():%FT%T}.{rng.randrange(10**9):09}+01:00",
    ),
    (
        "Durations under an hour, to the millisecond",
        "duration",
        lambda _: f"PT{rng.randrange(60)}M{rng.randrange(60_000) / 1000}S",
    ),
    (
        "Ages in years, months and days",
        "duration",
        lambda _: f"P{rng.randrange(90)}Y{rng.randrange(12)}M{rng.randrange(31)}D",
    ),
    ("Places in Europe, to five decimals", "point", place),
]


def measure(folder: Path, declared: str, cells: list[str]) -> tuple[float, float]:
    """Returns the bytes of a stored value, and the milliseconds to count a range or a point."""
    rows = "".join(f'{row},"{cell}"\n' for row, cell in enumerate(cells))
    (folder / "nodes.csv").write_text(f":ID,v:{declared}\n{rows}")
    database = folder / "db"
    load = [harness.program("zipgraph"), "load", database, "--nodes", folder / "nodes.csv"]
    harness.output_of([*load, "--replace", "--neo4j-types"])
    with harness.serve(database, "--no-adapt") as client:
        operand = client.call("GET", f"/v1/nodes/{ROWS // 2}")["properties"]["v"]
        where = {"v": {"eq" if cells[0].startswith("{") else "gte": operand}}
        count = partial(client.post, "search", {"where": where, "count_only": True})
        seconds, _ = harness.timed(count, 9)
    return harness.disk_bytes(database) / ROWS, seconds * 1e3


def main() -> None:
    folder = harness.argument_parser(__doc__).parse_args().work / "values"
    folder.mkdir(parents=True, exist_ok=True)
    rows: list[list[object]] = []
    for description, declared, make in COLUMNS:
        cells = [make(row) for row in range(ROWS)]
        typed, text = measure(folder, declared, cells), measure(folder, "string", cells)
        figures = [sum(map(len, cells)) / ROWS, text[0], typed[0], text[1], typed[1]]
        rows.append([description, *(f"{figure:.1f}" for figure in figures)])
    print(harness.hardware())
    sizes = ["Bytes in the file", "Bytes stored as text", "Bytes stored as values"]
    harness.print_table(["Column", *sizes, "Filter of text, ms", "Filter of values, ms"], rows)


if __name__ == "__main__":
    main()
