"""Each form of a table gives the clean file's numbers, or a message with row, column and cause."""
import itertools
import random

from tests.engine.data.tables import CLEAN, TableTest

PLAIN = "x,y\n1.5,1234.5\n-2.25,20\n0.125,3\n"
BODY = PLAIN[4:]
FORMS = {
    "no last line end": PLAIN[:-1],
    "twice translated line ends": PLAIN.replace("\n", "\r\r\n"),
    "DOS end mark": PLAIN + "\x1a",
    "two marks": "\ufeff\ufeff" + PLAIN,
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", "|"),
    "aligned": "   x      y\n 1.5 1234.5\n-2.25 \t 20\n0.125     3  \n",
    "numpy": "# x y\n1.5e+00 1.2345e+03\n-2.25e+00 2e+01\n1.25e-01 3e+00\n",
    "numpy with commas": "# x,y\n" + BODY,
    "pandas index": ",x,y\n0,1.5,1234.5\n1,-2.25,20\n2,0.125,3\n",
    "R row names": '"x","y"\n"1",1.5,1234.5\n"2",-2.25,20\n"3",0.125,3\n',
    "decimal commas": "x;y\n1,5;1234,5\n-2,25;20\n0,125;3\n",
    "commas in the header too": "x;y;a, b\n1,5;1234,5;1\n-2,25;20;2\n0,125;3;3\n",
    "quoted decimal commas": 'x,y\n"1,5","1234,5"\n"-2,25",20\n"0,125",3\n',
    "grouped by points": "x;y\n1,5;1.234,50\n-2,25;20\n0,125;3\n",
    "grouped by commas": 'x,y\n1.5,"1,234.50"\n-2.25,20\n.125,3.\n',
    "grouped by spaces": "x;y\n1,5;1\u202f234,5\n\u22122,25;20\n0,125;3\n",
    "grouped by apostrophes": "x;y\n1.5;1'234.5\n2.25-;20\n0.125;3\n",
    "accounts": 'x,y\n150%,"$1,234.50"\n(2.25),$20\n12.5 %,$ 3\n',
    "sep line": "sep=;\nx;y\n1.5;1234.5\n-2.25;20\n0.125;3\n",
    "all quoted": '"x","y"\n"1.5","1234.5"\n"-2.25","20"\n"0.125","3"\n',
    "padded": ' x , "y" \n 1.5 ,\u00a01234.5\u00a0\n-2.25, " 20"\n+0.125,\t3\n',
    "title": "Claims of 2024\n\n" + PLAIN,
    "title with a comma": "Claims, by month\n" + PLAIN,
    "title with a year": "Claims, 2024\n\n" + PLAIN,
    "title with a quote": '"Big" claims; 5" pipes\n' + PLAIN,
    "padded title": "Claims,\n,\n" + PLAIN + ",\n,\n",
    "preamble": "Exported,2024-01-02\nRows,3\nBy,me\n\n" + PLAIN,
    "preamble like data": "Made,by,me\nRows,3,4\n\nt,x,y\na,1.5,1234.5\nb,-2.25,20\nc,0.125,3\n",
    "numbers as headings": "x,y,2019\n1.5,1234.5,1\n-2.25,20,2\n0.125,3,3\n",
    "comments": "# made by hand\n# on Monday\nx,y\n1.5,1234.5\n# checked\n-2.25,20\n0.125,3\n",
    "blank rows": "\n\nx,y\n\n1.5,1234.5\n  \n-2.25,20\n,\n0.125,3\n\n\n",
    "footnote": PLAIN + "\nSource: our books\n",
    "fenced": "```csv\n" + PLAIN + "```\n",
    "trailing delimiters": PLAIN.replace("\n", ",\n"),
    "capitals": "X,Y\n" + BODY,
    "texts and dates": 'day,x,note,y,more\n01.02.2024,1.5,"a, ""b""\nc",1234.5\n'
                       '2024-02-03,-2.25,5" pipe,20,z\n3 Feb,0.125,,3,NA\n',
    "semicolons in a text": "note,x,y\na;b,1.5,1234.5\nc;1,-2.25,20\nd;2,0.125,3\n",
}
DOUBTS = [
    ("x,y\n1,2\n,4\n", "row 3, column 'x'", "missing"),
    ("T\n\nx,y\n1,2\n3,NA\n", "row 5, column 'y'", "missing"),
    ('x,y,t\n1,2,"a\nb"\n3,n/a,c\n', "row 3 (line 4), column 'y'", "missing"),
    ('x\n1\n""\n3\n', "row 3, column 'x'", "missing"),
    ("x,y\n1,2\n3,4o\n", "row 3, column 'y'", "'4o' is not a number"),
    ("x,y\n1,2\n3,0x10\n", "row 3, column 'y'", "not a number"),
    ("x\nabc\n2\n3\n", "row 2, column 'x'", "'abc' is not a number"),
    ("x,y\nkg,cm\n1,2\n3,4\n", "row 2, column 'x'", "first_row"),
    ("x,y\n1,2\n\nx,y\n3,4\n", "row 4, column 'x'", "'x' is not a number"),
    ("x,y\n2024-01-02,2\n2024-01-03,4\n", "row 2, column 'x'", "a date"),
    ("x,y\n01.02.2024,2\n", "row 2, column 'x'", "a date"),
    ("x,y\n1,2\n1e999,4\n", "row 3, column 'x'", "too large"),
    ('x,y\n"1,234",2\n"5,678",4\n', "row 2, column 'x'", "'1,234' is ambiguous"),
    ("x;y\n7;2\n1,234;4\n", "row 3, column 'x'", "ambiguous"),
    ("x;y\n1.234;2\n", "row 2, column 'x'", "ambiguous"),
    ("x\n1,234\n12\n", "row 2, column 'x'", "ambiguous"),
    ('x,y\n1.234,"1,5"\n', "row 2, column 'x'", "ambiguous"),
    ("x;y\n1.5;2\n2,5;4\n", "row 3, column 'x'", "decimal comma"),
    ('x,y\n"1,23,4",2\n5,6\n', "row 2, column 'x'", "not a number"),
    ("x,y\n$1,2\n\u20ac3,4\n", "row 3, column 'x'", "currency"),
    ("x,y\n1,2\n3,5,4\n5,6\n", "row 3, column 3", "3 cells"),
    ("x,y\n1,5,2,5\n3,5,4,5\n", "row 2, column 3", "4 cells"),
    ("x,y,z\n1,2,3\n4,6\n7,8,9\n", "row 3, column 'z'", "only 2 of 3"),
    ('t,x,y\n"a,1,2\n"b",3,4\nc,5,6\n', "row 2", "never closed"),
    ("t,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "row 4", "last_row: 3"),
    ("1,2\n3,4\n", "row 1", "header: none"),
    ("x,y\n", "d.csv", "no rows"),
    ("\n \n", "d.csv", "no rows"),
    ("PK\3\4", "d.csv", "workbook"),
]


class Forms(TableTest):
    def test_forms_give_the_clean_numbers(self) -> None:
        for name, text in FORMS.items():
            with self.subTest(name):
                self.assertEqual(self.values(text), CLEAN)

    def test_encodings_and_line_ends_of_data_and_job(self) -> None:
        table = "Größe (€);Stadt\n1,5;Köln\n2;Zürich\n"
        job = "# Café\ndata: {d: d.csv}\nmodel: |\n  m = d.Größe\nestimate: m\nreplications: 1\n"
        encodings = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
        for encoding, end in zip(encodings * 2, itertools.cycle(["\r\n"] * 6 + ["\r"] * 6)):
            with self.subTest(encoding=encoding, end=end):
                for name, text in ("d.csv", table), ("job.yaml", job):
                    (self.folder / name).write_bytes(text.replace("\n", end).encode(encoding))
                outcome = self.buffon("run", "job.yaml", "--json", "-o", "/dev/null")
                self.assertEqual(outcome.estimates["m"]["value"], [1.5, 2])

    def test_other_code_pages(self) -> None:
        text = "šťáva,x\n1,2\n".encode("cp1250")
        self.assertEqual(self.values(text, model="d.x"), [2])
        self.assertEqual(self.values(text, "encoding: CP1250", model="d.šťáva"), [1])
        self.assertEqual(self.values("Größe,t\n1,".encode() + b"caf\xe9\n", model="d.Größe"), [1])

    def test_doubts_name_the_cell_and_the_cause(self) -> None:
        for text, where, cause in DOUBTS:
            with self.subTest(text):
                model = "[d.x, d.y]" if "y" in text else "d.x"
                self.assert_refused(self.read(text, model=model), "'d.csv'", where, cause)

    def test_a_fault_matters_only_where_it_is_read(self) -> None:
        self.assertEqual(self.values('x,y,z\n1,,"1,234"\n2,b,5\n', model="d.x"), [1, 2])

    def test_the_file_settles_its_marks(self) -> None:
        for text, x in [("x;y\n1,234;2,5\n", [1.234]), ("x;y\n1.234;2,5\n", [1234]),
                        ('x,y\n"1,234",2.5\n', [1234]), ("x\ty\n1.234\t2\n", [1.234]),
                        ("x\n1,5\n2,125\n3\n", [1.5, 2.125, 3]),
                        ('x\n"999,999"\n"12,34,567"\n', [999999, 1234567]),
                        ("x;y\n1,234;2\n" + "1;2\n" * 1500 + "0,5;2\n", [1.234])]:
            with self.subTest(text[:30]):
                self.assertEqual(self.values(text, model=f"d.x[1:{len(x)}]"), x)

    def test_options_settle_the_rest(self) -> None:
        for text, options, x in [
                ("x;y\n1,234;2\n", "decimal: comma", [1.234]),
                ("x;y\n1,234;2\n", "decimal: point", [1234]),
                ("x:y\n1:2\n", "delimiter: ':'", [1]),
                ("1,2\n3,4\n", "header: none, names: [x, y]", [1, 3]),
                ("1,5\n3,5\n", "header: none, names: [x]", [1.5, 3.5]),
                ("T\n0,1\n5,6\n", "header: 2, names: [x, y]", [5]),
                ("x,y\nkg,cm\n1,2\nTotal,2\n", "first_row: 3, last_row: 3", [1])]:
            with self.subTest(options):
                self.assertEqual(self.values(text, options, model="d.x"), x)
        self.assert_refused(self.read(PLAIN, "decimal: comma"), "row 2", "decimal mark ','")
        self.assert_refused(self.read(PLAIN, "names: [a]"), "2 columns")
        self.assert_refused(self.read(PLAIN, "encoding: klingon"), "iconv")

    def test_missing_values_can_be_kept(self) -> None:
        model = "[is_missing(d.x), where(is_missing(d.x), -1, d.x)]"
        for text in "x,y\n1,2\nNA,3\n,\n4,5\n\n", "x\n1\n?\n\n4\n\n":
            self.assertEqual(self.values(text, "missing: nan", model=model),
                             [[0, 1, 1, 0], [1, -1, -1, 4]])

    def test_a_blank_line_in_one_column_is_a_missing_value(self) -> None:
        for text, row in (("x\n1\n2\n\n3\n", 4), ("x\r\n \r\n1\r\n2\r\n3\r\n", 2),
                          ("x\n\n1\n\n2\n\n\n\n3\n", 2)):
            self.assert_refused(self.read(text, model="d.x"), f"row {row}, column 'x'", "missing")
            self.assertEqual(self.values(text, "blank_rows: skip", model="d.x"), [1, 2, 3])

    def test_doubtful_rows_are_warned_of_in_the_result(self) -> None:
        for text, words, option, x in (
                ("x,y\n1,1\n2,2\n,\n3,3\n", "first being row 4", "blank_rows: skip", [1, 2, 3]),
                ("x\n1\n\n2\n\n3\n", "first being row 3", "blank_rows: skip", [1, 2, 3]),
                ("x\n1\n2\n\nunknown\n", "taken for a note", "last_row: 3", [1, 2]),
                ("t,x\na,5\nb,2\nc,4\nd,1\n,12\n", "the sum", "last_row: 6", [5, 2, 4, 1, 12])):
            outcome = self.read(text, model="d.x")
            self.assertEqual(outcome.estimates["m"]["value"], x)
            self.assertIn(words, " ".join(outcome.json["warnings"]))
            self.assertEqual(outcome.stderr.count(words), 1)
            self.assertNotIn(words, self.read(text, option, model="d.x").stderr)

    def test_warnings_reach_merged_parts_and_procedures(self) -> None:
        self.write("d.csv", "x,y\n1,1\n5,2\n,\n3,3\n")
        job = "data: {d: d.csv}\nestimate: m\nreplications: 1e5\n"
        self.write("job.yaml", job + "model: m ~ normal(mean(d.x))\n")
        self.write("boot.yaml", job + "model: m = mean(d.x)\nbootstrap: {resample: d}\n")
        for part in "1/2", "2/2":
            self.buffon("run", "job.yaml", "--part", part)
        for command in (("merge", "job.1-of-2.h5", "job.2-of-2.h5", "-o", "all.h5"),
                        ("show", "all.h5"), ("run", "boot.yaml")):
            self.assertIn("left out", " ".join(self.buffon(*command, "--json").json["warnings"]))

    def test_labels_are_numbered_as_they_appear(self) -> None:
        text = "Region,x\nEU,1\nNA,2\nEU,3\n7,4\n"
        self.assertEqual(self.values(text, "labels: [region]", model="d.Region"), [1, 2, 1, 3])
        self.assert_refused(self.read(text, model="d.Region"), "labels: [Region]")
        self.assert_refused(self.read(text, "labels: [z]", model="d.x"), "no column 'z'")
        self.assert_refused(self.read(text + ",5\n", "labels: [Region]", model="d.Region"),
                            "row 6", "missing")

    def test_names(self) -> None:
        text = "Claim amount (net),M.F,2019,,in,a,a,Cafe\u0301,t,T\n1,2,3,4,5,6,7,8,9,10\n"
        model = ("[d.Claim_amount_net, d.MF, d._2019, d.column4, d.in, d.a_6, d.a_7, d.Café, d.t,"
                 " d.T]")
        self.assertEqual(self.values(text, model=model), [[k] for k in range(1, 11)])
        self.assertIn("d.Claim_amount_net\n", self.buffon("check", "job.yaml").stdout)
        self.assert_refused(self.read(text, model="d.a"), "no column 'a'", "M_F, _2019, column4")

    def test_a_table_as_a_matrix(self) -> None:
        self.assertEqual(self.values(PLAIN, model="columns(d)"), CLEAN)
        self.assertEqual(self.values("t,a,b\nu,1,2\n", model="columns(d, 2)"), [[1], [2]])
        self.assert_refused(self.read(PLAIN, model="columns(d, 1, 3)"), "from 1 to 2")

    def test_a_long_table(self) -> None:
        text = "t;x\n" + "".join(f"row {k};{k},5\n" for k in range(200_000))
        self.assertEqual(self.values(text, model="[len(d.x), d.x[200000]]"), [200_000, 199_999.5])

    def test_mangled_files_are_read_or_refused(self) -> None:
        rng = random.Random(1)
        for _ in range(60):
            text = list(rng.choice(list(FORMS.values())))
            for _ in range(4):
                text[rng.randrange(len(text))] = rng.choice('",;\t\n .#1é')
            outcome = self.read("".join(text))
            self.assertIn(outcome.status, (0, 2), text)
