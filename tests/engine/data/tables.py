"""Reads tables through the program."""
from typing import Any, Union

from tests.support import FolderTest, Outcome

CLEAN = [[1.5, -2.25, 0.125], [1234.5, 20, 3]]


class TableTest(FolderTest):
    def read(self, content: Union[str, bytes, None], options: str = "", model: str = "[d.x, d.y]",
             file: str = "d.csv") -> Outcome:
        if content is not None:
            raw = content if isinstance(content, bytes) else content.encode()
            (self.folder / file).write_bytes(raw)
        self.write("job.yaml", f"data: {{d: {{file: {file}, {options}}}}}\n"
                               f"model: |\n  m = {model}\nestimate: m\nreplications: 1\n")
        return self.buffon("run", "job.yaml", "--json", "--threads", "1", "-o", "/dev/null")

    def values(self, *arguments: Any, **options: Any) -> Any:
        return self.read(*arguments, **options).estimates["m"]["value"]

    def assert_refused(self, outcome: Outcome, *parts: str) -> None:
        self.assertEqual(outcome.status, 2, outcome.stdout + outcome.stderr)
        for part in parts:
            self.assertIn(part, outcome.stderr)
