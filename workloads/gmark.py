"""Reads a gMark workload (XML) and prints each query as a body for /v1/match, one a line."""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def variable(name: str | None) -> str:
    if not name:
        raise ValueError("a variable has no name")
    return name.strip().removeprefix("?")


def step(symbol: Element) -> str:
    name = (symbol.text or "").strip()
    if not re.fullmatch(r"[A-Za-z0-9]\w*", name, re.ASCII):
        name = "`" + name.replace("`", "``") + "`"
    return "^" + name if symbol.get("inverse") == "true" else name


def pattern(conjunct: Element) -> dict[str, str]:
    choices = ["/".join(map(step, concat)) for concat in conjunct.iter("concat")]
    if not choices or not all(choices):
        raise ValueError("a conjunct has no path")
    path = "|".join(choices)
    return {
        "from": variable(conjunct.get("src")),
        "path": f"({path})*" if conjunct.find("star") is not None else path,
        "to": variable(conjunct.get("trg")),
    }


def match_body(query: Element) -> dict[str, Any]:
    """A query with no head asks yes or no, and so has one empty row or none."""
    head = [variable(var.text) for var in query.findall("head/var")]
    # gMark writes empty bodies too, which mean nothing.
    bodies = [body.findall("conjunct") for body in query.findall("bodies/body")]
    union = [{"patterns": list(map(pattern, body)), "return": head} for body in bodies if body]
    if not union:
        raise ValueError("a query has no conjunct")
    return union[0] if len(union) == 1 else {"union": union}


def read_workload(path: Path) -> list[dict[str, Any]]:
    return [match_body(query) for query in ElementTree.parse(path).iter("query")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workload", type=Path)
    path = parser.parse_args().workload
    try:
        for body in read_workload(path):
            print(json.dumps(body))
    except (OSError, ValueError, ElementTree.ParseError) as error:
        sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    main()
