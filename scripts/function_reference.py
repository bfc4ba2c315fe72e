"""Prints docs/functions.md, from the tables of functions and procedures in a built program.

Usage: python3 scripts/function_reference.py build/zipgraph > docs/functions.md
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

INTRODUCTION = """\
<!-- scripts/function_reference.py generates this page. Change the tables in query/ instead. -->

# Functions and procedures

Look up here what [the query language](language.md) has built in. A *function* gives a value, and a
*procedure* gives rows:

```cypher
CALL db.labels() YIELD label RETURN toUpper(label)
```

A *signature* gives the name, the arguments and the result, each with its type after `::`. An
argument with `?` may be left out, and one with `...` may be repeated. Letter case does not matter
in a name. Most functions give `null` if an argument is `null`; aggregating ones skip such rows.

`SHOW FUNCTIONS` and `SHOW PROCEDURES` list the same entries.
"""


def ask(program: str, statement: str) -> list[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "query", str(Path(folder) / "db"), "--format", "jsonl"]
        # Only a statement that writes creates a database.
        subprocess.run([*command, "CREATE ()"], check=True, capture_output=True)
        done = subprocess.run([*command, statement], check=True, stdout=subprocess.PIPE)
    return [json.loads(line) for line in done.stdout.splitlines()]


def section(title: str, entries: list[list[str]]) -> str:
    lines = [f"## {title}", "", "| Signature | Description |", "|---|---|"]
    for signature, description in entries:
        cells = (cell.replace("|", r"\|") for cell in (f"`{signature}`", description))
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def page(program: str) -> str:
    functions = ask(program, "SHOW FUNCTIONS YIELD * RETURN category, signature, description")
    procedures = ask(program, "SHOW PROCEDURES YIELD * RETURN signature, description")
    families: dict[str, list[list[str]]] = {}
    for family, *entry in functions:
        families.setdefault(family, []).append(entry)
    sections = [section(f"{family} functions", families[family]) for family in sorted(families)]
    return "\n".join([INTRODUCTION, *sections, section("Procedures", procedures)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the zipgraph program")
    print(page(parser.parse_args().program), end="")
