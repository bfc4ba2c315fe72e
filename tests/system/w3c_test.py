"""The W3C's SPARQL 1.1 property-path tests, compared as sets."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import rdflib
from support import DATA, SystemTest, needs_data

NOT_APPLICABLE = {
    "pp06": "ranges over named graphs",
    "pp07": "ranges over named graphs",
    "pp34": "ranges over named graphs",
    "pp35": "ranges over named graphs",
    "values_and_path": "is about VALUES",
}
MANIFEST = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#")
QUERY = rdflib.Namespace("http://www.w3.org/2001/sw/DataAccess/tests/test-query#")


def read_query(text):
    """The one triple pattern's subject, path and object, with names as full IRIs."""
    prefixes = dict(re.findall(r"(?i)prefix\s+(\w*):\s*<(.*?)>", text))
    subject, *path, end = re.search(r"\{(.*)\}", text, re.S)[1].strip(" .\n\t").split()

    def expand(name):
        prefix, _, rest = name.partition(":")
        return (
            name
            if name[0] == "?"
            else str(rdflib.RDF.type)
            if name == "a"
            else prefixes[prefix] + rest
        )

    typed = re.sub(r"\w*:\w+|\ba\b", lambda name: f"`{expand(name[0])}`", "".join(path))
    return expand(subject), typed, expand(end)


def read_results(path):
    root = ElementTree.parse(path).getroot()
    if root.findtext("{*}boolean") is not None:
        return {frozenset()} if root.findtext("{*}boolean") == "true" else set()
    rows = root.iterfind(".//{*}result")
    return {frozenset(("?" + cell.get("name"), cell[0].text) for cell in row) for row in rows}


@needs_data
class W3c(SystemTest):
    def answer(self, data, subject, path, end):
        triples = rdflib.Graph().parse(data=data.read_text(), format="turtle")
        # In SPARQL a constant matches itself even if no triple has it; here it must be a node.
        lines = [{"id": term} for term in (subject, end) if term[0] != "?"]
        lines += [{"source": s, "type": p, "target": o} for s, p, o in triples]
        graph = self.write("graph.jsonl", "\n".join(map(json.dumps, lines)))
        self.run_program("load", "db", graph, "--replace", "--on-missing", "create")
        terms = {"from": subject, "to": end}
        body = {field: [term] for field, term in terms.items() if term[0] != "?"}
        pairs = self.lines("paths", "db", path, "--return", "pairs", "--query", json.dumps(body))
        bound = (zip(terms.values(), pair, strict=True) for pair in pairs)
        return {frozenset(cell for cell in row if cell[0][0] == "?") for row in bound}

    def test_answers_agree(self):
        folder = DATA / "w3c-property-path"
        manifest = rdflib.Graph().parse(folder / "manifest.ttl")
        tried = 0
        for test, action in manifest.subject_objects(MANIFEST.action):
            name = test.partition("#")[2]
            if name in NOT_APPLICABLE:
                continue
            query, data, result = (
                folder / Path(manifest.value(owner, key)).name
                for owner, key in [
                    (action, QUERY.query),
                    (action, QUERY.data),
                    (test, MANIFEST.result),
                ]
            )
            with self.subTest(name):
                self.assertEqual(
                    self.answer(data, *read_query(query.read_text())), read_results(result)
                )
            tried += 1
        self.assertEqual(tried, 28)
