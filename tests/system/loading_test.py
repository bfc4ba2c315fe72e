"""Loading relational tables and archives through the command."""

import zipfile

from support import SystemTest

TABLES = {
    "users.csv": "id,name\n1,Ann\n",
    "films.csv": "id,title\n1,Velm\n",
    "gerät/ratings.csv": "user_id,film_id,stars\n1,1,5\n",
}


class Loading(SystemTest):
    def test_a_drafted_mapping_loads_an_archive_whose_ids_overlap(self):
        with zipfile.ZipFile(self.folder / "shop.zip", "w") as archive:
            for name, text in TABLES.items():
                archive.writestr(name, text)
        self.assertIn("--mapping", self.run_program("load", "db", "shop.zip", status=1).stderr)
        draft = ["load", "db", "shop.zip", "--dry-run", "--write-mapping", "shop.json"]
        self.run_program(*draft, status=1)
        self.assertIn("would overwrite", self.run_program(*draft, status=2).stderr)
        self.run_program("load", "db", "--mapping", "shop.json")
        (edge,) = self.lines("export", "db", "--of", "edges")
        self.assertEqual((edge["source"], edge["target"]), ("User:1", "Film:1"))
