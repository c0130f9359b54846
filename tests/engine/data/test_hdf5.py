import h5py
import numpy as np

from tests.engine.data.tables import CLEAN, TableTest
from tests.support import Outcome


class Datasets(TableTest):
    def setUp(self) -> None:
        super().setUp()
        with h5py.File(self.folder / "d.h5", "w") as file:
            file["group/x"] = np.array(CLEAN[0], ">f4")
            file.create_dataset("group/y", data=CLEAN[1], compression="gzip")
            file["group/city"] = ["a", "b", "c"]
            file["group/flag"] = [True, False, True]
            file["group/short"] = [1, 2]
            file["group/gap"] = [1, np.nan, 3]
            file["group/packed"] = np.array([10, -99, 30], "i2")
            file["group/packed"].attrs.update(_FillValue=-99, scale_factor=0.5)
            file.create_dataset("group/unwritten", (3,), "f8")
            file["matrix"] = np.transpose(CLEAN)
            file["only/records"] = np.array([(x, b"t", y) for x, y in zip(*CLEAN)],
                                            [("x", "f8"), ("t", "S1"), ("y", "f4")])
            file["cube"] = np.zeros((2, 2, 2))

    def take(self, options: str, model: str = "[d.x, d.y]") -> Outcome:
        return self.read(None, options, model, "d.h5")

    def test_groups_records_matrices_and_vectors(self) -> None:
        for options, model, wanted in [
                ("dataset: group", "[d.x, d.y, d.flag]", CLEAN + [[1, 0, 1]]),
                ("dataset: /only", "[d.x, d.y]", CLEAN),
                ("dataset: matrix", "[d.column1, d.column2]", CLEAN),
                ("dataset: matrix, names: [x, y]", "[d.x, d.y]", CLEAN),
                ("dataset: group/short", "d.short", [1, 2]),
                ("dataset: group, missing: nan", "where(is_missing(d.packed), 0, d.packed)",
                 [5, 0, 15])]:
            with self.subTest(options):
                self.assertEqual(self.take(options, model).estimates["m"]["value"], wanted)

    def test_refusals(self) -> None:
        for options, model, cause in [
                ("dataset: group", "d.gap", "row 2, column 'gap': the value is missing"),
                ("dataset: group", "d.packed", "row 2, column 'packed': the value is missing"),
                ("dataset: group", "d.city", "does not hold numbers"),
                ("dataset: group", "d.short", "it has 2 rows, and the table 3"),
                ("dataset: group", "d.unwritten", "nothing was written"),
                ("dataset: cube", "1", "3 dimensions"),
                ("dataset: grope", "1", "/cube, /group, /matrix, /only"),
                ("", "1", "dataset: NAME"),
                ("decimal: comma", "1", "takes only")]:
            with self.subTest(cause):
                self.assert_refused(self.take(options, model), "'d.h5'", cause)

    def test_a_damaged_file(self) -> None:
        cut = (self.folder / "d.h5").read_bytes()[:3000]
        self.assert_refused(self.read(cut, file="d.h5"), "damaged")
