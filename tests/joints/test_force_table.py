import openpyxl
import pytest

from snugpoint import CurveFileError, ReadOptions
from snugpoint.joints.force_table import read_forces

SOURCES = ["runs/a.csv", "runs/b.csv"]


@pytest.fixture
def read(tmp_path):
    def read(text, sources=SOURCES, encoding="utf-8", **options):
        (path := tmp_path / "forces.csv").write_bytes(text.encode(encoding))
        return read_forces(path, sources, ReadOptions(**options))

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("file,force_kn\na.csv,48.5\nb.csv,51\n", {}),
        ("a,48.5\nb,51", {}),
        ("a.csv   48.5\nb.csv   51", {}),
        ("Bench 3, May\n\nDatei;Vorspannkraft [kN]\r\nA.CSV;48,5\r\n\r\nruns\\b.csv;51\r\n", {"encoding": "utf-16"}),
        ("No\tForce\tFile\n\tN\t\n1\t48500\ta.csv\n2\t51000\tb.csv\nMean\t49750\t\n", {}),
        ('file,F,T\na,"48,5",99\nb,51,98', {"force_column": "F"}),
        ("a,48500\nb,51000", {"force_unit": "N"}),
    ],
)
def test_tables_as_people_save_them(read, text, options):
    assert read(text, **options) == pytest.approx({"runs/a.csv": 48.5, "runs/b.csv": 51})


def test_a_workbook_that_dropped_the_zeros_of_numbered_files(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Bolt", "Clamp force (kN)"), (1, 48.125), (2, 51)]:
        book.active.append(row)
    book.save(path := tmp_path / "forces.xlsx")
    assert read_forces(path, ["001.csv", "002.csv"], ReadOptions()) == {"001.csv": 48.125, "002.csv": 51}


def test_an_empty_force_was_not_measured(read):
    assert read("file,force\na,\nb,51") == {"runs/b.csv": 51}


def test_curves_within_one_file_go_by_their_labels(read):
    assert read("7,48.5\n8,51", ["all.csv#cycle 7", "all.csv#cycle 8"])["all.csv#cycle 8"] == 51


@pytest.mark.parametrize(
    ("text", "sources", "words"),
    [
        ("x,48\ny,51", SOURCES, "no row names one of the curves"),
        ("a,48\na.csv,51", SOURCES, "row 2: 'a.csv' is listed twice"),
        ("a,48", ["one/a.csv", "two/a.csv"], "add its folder"),
        ("a,48\nb,lost", SOURCES, "row 2: 'lost' is not a number"),
        ("a,48\nb,0", SOURCES, "row 2: the force must be above 0"),
        ("a;48,125\nb;51,250", SOURCES, "--decimal"),
        ("file,force\na,48,5\nb,51,2", SOURCES, "row 2 has more cells"),
        ("a,48,99\nb,51,98", SOURCES, "--force-column"),
        ("file,force (V)\na,4.8\nb,5.1", SOURCES, "--force-unit"),
        ("no,bolt,force\n1,2,48\n2,1,51", ["1.csv", "2.csv"], "both name curves"),
    ],
)
def test_a_doubtful_table_is_refused(read, text, sources, words):
    with pytest.raises(CurveFileError, match=r"forces\.csv") as raised:
        read(text, sources)
    assert words in str(raised.value)
