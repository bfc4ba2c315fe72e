"""Converts Princeton WordNet 3.0 to nodes.csv and edges.csv.

Each synset is a node, and each distinct pointer between synsets an edge. The input is the data
files of Debian's wordnet-base package, whose format is described in wndb(5).
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

LABELS = {"noun": "Noun", "verb": "Verb", "adj": "Adjective", "adv": "Adverb"}

EDGE_TYPES = {
    "!": "antonym",
    "@": "hypernym",
    "~": "hyponym",
    "@i": "instance_of",
    "~i": "has_instance",
    "#m": "member_of",
    "%m": "has_member",
    "#p": "part_of",
    "%p": "has_part",
    "#s": "substance_of",
    "%s": "has_substance",
    ";c": "topic",
    "-c": "topic_of",
    ";r": "region",
    "-r": "region_of",
    ";u": "usage",
    "-u": "usage_of",
    "=": "attribute",
    "+": "derived",
    "*": "entails",
    ">": "causes",
    "^": "see_also",
    "$": "verb_group",
    "&": "similar",
    "<": "participle",
    "\\": "pertains_to",
}


@dataclass
class Synset:
    id: str
    lexfile: int
    words: list[str]
    gloss: str
    pointers: list[tuple[str, str]]  # (target, type)


def synset_id(offset: str, part_of_speech: str) -> str:
    """Satellite adjectives (s) are in the adjectives' file, and share its offsets."""
    return part_of_speech.replace("s", "a") + offset


def parse_synset(line: str) -> Synset:
    head, _, gloss = line.partition("|")
    offset, lexfile, part_of_speech, word_count, *fields = head.split()
    words_end = 2 * int(word_count, 16)
    words = [word.replace("_", " ") for word in fields[:words_end:2]]
    first = words_end + 1
    pointers = (
        (synset_id(fields[at + 1], fields[at + 2]), EDGE_TYPES[fields[at]])
        for at in range(first, first + 4 * int(fields[words_end]), 4)
    )
    distinct = list(dict.fromkeys(pointers))
    return Synset(synset_id(offset, part_of_speech), int(lexfile), words, gloss.strip(), distinct)


def read_synsets(path: Path) -> Iterator[Synset]:
    with path.open(encoding="utf-8") as file:
        for number, line in enumerate(file, 1):
            if line.startswith(" "):  # The licence.
                continue
            try:
                yield parse_synset(line)
            except (ValueError, IndexError, KeyError) as error:
                sys.exit(f"{path}:{number}: not a WordNet synset ({error!r})")


def convert(source: Path, output: Path) -> None:
    output.mkdir(parents=True, exist_ok=True)
    with (
        (output / "nodes.csv").open("w", newline="", encoding="utf-8") as node_file,
        (output / "edges.csv").open("w", newline="", encoding="utf-8") as edge_file,
    ):
        nodes = csv.writer(node_file, lineterminator="\n")
        edges = csv.writer(edge_file, lineterminator="\n")
        nodes.writerow(["id", "label", "name", "words", "lexfile", "gloss"])
        edges.writerow(["source", "target", "type"])
        for suffix, label in LABELS.items():
            for synset in read_synsets(source / f"data.{suffix}"):
                name, words = synset.words[0], ", ".join(synset.words)
                nodes.writerow([synset.id, label, name, words, synset.lexfile, synset.gloss])
                edges.writerows((synset.id, *pointer) for pointer in synset.pointers)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the directory for the two CSV files")
    parser.add_argument("--source", type=Path, default=Path("/usr/share/wordnet"))
    arguments = parser.parse_args()
    if not (arguments.source / "data.noun").is_file():
        sys.exit(f"{arguments.source} has no data.noun: install wordnet-base, or give --source")
    convert(arguments.source, arguments.output)


if __name__ == "__main__":
    main()
