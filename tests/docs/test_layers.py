"""Includes point one way: up the table of folders in docs/architecture.md."""
import re
import unittest

from tests.support import ROOT


def rows_of_folders():
    """The row of each folder. A bare name is one of the engine's."""
    text = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    cells = re.findall(r"^\| (`.*?) \|", text.split("## Folders")[1].split("\n## ")[0], re.M)
    return {name.rstrip("/") if "/" in name else f"engine/{name}": row
            for row, cell in enumerate(cells) for name in re.findall("`(.*?)`", cell)}


def folder_of(path):
    parts = path.split("/")
    return "/".join(parts[:2]) if parts[0] == "engine" and len(parts) > 2 else parts[0]


class Layers(unittest.TestCase):
    def test_includes_point_one_way(self):
        rows = rows_of_folders()
        against = set()
        for top in {folder.split("/")[0] for folder in rows}:
            for file in (ROOT / top).rglob("*.[ch]"):
                path = file.relative_to(ROOT).as_posix()
                for included in re.findall(r'^#include "(.*/.*)"', file.read_text("utf-8"), re.M):
                    if rows[folder_of(included)] > rows[folder_of(path)]:
                        against.add((path, folder_of(included)))
        self.assertEqual(against, set())
