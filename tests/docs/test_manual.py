"""Runs the manual's examples, at a small size, and follows its links.

Commands that build, install, benchmark or submit to a scheduler belong to the stages of .ci/run.
"""
import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

from tests.docs.settings import AROUND, INSTEAD, REST, write_table
from tests.support import BUFFON, ROOT, FolderTest

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, *languages):
    found = re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text())
    return [text for language, text in found if language in languages]


def keys_of(text):
    entries = re.findall(r"(?m)^\w.*(?:\n+ .*)*", text)
    return {re.match(r"\w+", entry)[0]: entry for entry in entries}


def job_of_model(text):
    before, after, keys = next((rest for words, rest in AROUND.items() if words in text), [""] * 3)
    return "model: |\n" + textwrap.indent(f"{before}\n{text}{after}".strip(), "  ") + "\n" + keys


class Manual(FolderTest):
    def run_keys(self, keys):
        keys = {key: entry for key, entry in keys.items() if entry != f"{key}:"}
        counted = not keys.keys() & {"posterior", "filter", "fit"}
        text = "\n".join(keys.values()) + "\n"
        text = re.sub(r"particles: \w+", "particles: 1000", text)
        for name in re.findall(r"\w+\.(?:csv|h5)", keys.get("data", "")):
            example = next((ROOT / "examples").rglob(name), None)
            if example and ("family" in text or "mcem" in text):
                shutil.copy(example, self.folder)
            else:
                write_table(Path(self.folder), name)
        self.write("job.yaml", text)
        size = ["--replications", "8192"] if counted or "replications" in keys else []
        result = "calibration.h5" if "quotes" in text else "/dev/null"
        self.assertTrue(self.buffon("run", "job.yaml", "--json", "-o", result, *size).estimates)

    def test_jobs_and_models(self):
        for page in PAGES:
            last_job = {}
            for text in blocks(page, "yaml", ""):
                with self.subTest(page=page.name, example=text):
                    if not re.match(r"(#.*\n)*\w+:", text):
                        text = job_of_model(text)
                    own = keys_of(text)
                    is_job = "model" in own or "family" in text
                    rest = {**keys_of(REST.get(page.name, "")), **({} if is_job else last_job)}
                    for words, keys in INSTEAD.items():
                        rest.update(keys_of(keys) if words in text else {})
                    last_job = own if is_job else last_job
                    # The README offers its lines as alternatives.
                    apart = page.name == "README.md" and not is_job
                    for part in [{key: own[key]} for key in own] if apart else [own]:
                        self.run_keys({**rest, **part})

    def prepare_asian(self):
        text = (ROOT / "examples/asian.yaml").read_text()
        text = re.sub(r"(?m)^replications:.*", "replications: 16384", text)
        os.mkdir(Path(self.folder, "examples"))
        for name in ("job.yaml", "asian.yaml", "examples/asian.yaml"):
            self.write(name, text)

    def test_commands(self):
        self.prepare_asian()
        for stem in ("job", "asian"):
            for part in range(1, 9):
                self.buffon("run", f"{stem}.yaml", "--part", f"{part}/8")
        self.buffon("run", "asian.yaml")
        lines = [line for page in PAGES for text in blocks(page, "sh") for line in text.splitlines()
                 if line.startswith("buffon ")]
        self.assertGreater(len(lines), 8)
        path = f"{Path(BUFFON).parent}:{os.environ['PATH']}"
        for line in lines:
            done = subprocess.run(re.sub(r"\b1e\d+", "32768", line), shell=True, cwd=self.folder,
                                  env={**os.environ, "PATH": path}, capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, f"{line}\n{done.stderr}")

    def test_python(self):
        self.prepare_asian()
        price = self.buffon("run", "asian.yaml", "--json").estimates["price"]["value"]
        (script,) = blocks(ROOT / "docs/results.md", "python")
        printed = subprocess.check_output([sys.executable, "-c", script], cwd=self.folder)
        self.assertEqual(float(printed.split()[0]), price)

    def test_c(self):
        self.prepare_asian()
        using, simulator = blocks(ROOT / "docs/library.md", "c")
        function, adding = simulator.rsplit("}\n", 1)
        self.write("main.c", "#include <buffon.h>\n#include <math.h>\n#include <stdio.h>\n"
                   f"{function}}}\nint main(void) {{\n"
                   + using.replace("buffon_free", f"{adding}buffon_free") + "}\n")
        library = Path(os.environ["BUFFON_LIBRARY"])
        sanitized = b"libasan" in subprocess.check_output(["ldd", library])
        subprocess.check_call(["cc", "-Wall", "-Werror", f"-I{ROOT}/engine/include", "main.c",
                               library, f"-Wl,-rpath,{library.parent}", "-lm",
                               *(["-fsanitize=address"] if sanitized else [])], cwd=self.folder)
        price = self.buffon("run", "asian.yaml", "--json", "--set", "strike=110").estimates["price"]
        self.assertAlmostEqual(float(subprocess.check_output("./a.out", cwd=self.folder)),
                               price["value"], places=4)

    def test_links(self):
        for page in PAGES:
            prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "x", page.read_text())
            for path, anchor in re.findall(r"\]\(([^)#]*)(?:#([^)]*))?\)", prose):
                target = page.parent / path if path else page
                with self.subTest(page=page.name, link=f"{path}#{anchor}"):
                    self.assertTrue(target.exists())
                    headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
                                           for heading in headings])
