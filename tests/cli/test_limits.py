"""Input past a limit is refused before it is allocated, so these run under a memory cap."""

import zipfile

import pytest

from tests.support import in_process, write_xlsx

resource = pytest.importorskip("resource")
SHEET = (
    '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>{}</sheetData></worksheet>'
)


def refusal(path, *options):
    outcome = in_process(
        "solve", path, *options, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
    )
    assert (outcome.returncode, outcome.stderr.count("\n"), path.name in outcome.stderr) == (2, 1, True), outcome.stderr
    return outcome.stderr


def workbook_with(tmp_path, chunks):
    with (
        zipfile.ZipFile(write_xlsx(tmp_path / "clean.xlsx", {"Flows": [[1]]})) as clean,
        zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
    ):
        for name in clean.namelist():
            with big.open(name, "w") as part:
                part.writelines(chunks if name.endswith("sheet1.xml") else [clean.read(name)])
    return tmp_path / "big.xlsx"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.txt", "900000000 5\n1 2 3", "too many departments"),
        ("b.txt", "6 900000000\n1 2 3", "too many periods"),
        ("c.json", '{"flows": [[[0]]], "floor": {"rows": 100000, "columns": 100000}}', "too many floor cells"),
        ("d.json", '{"flows": ' + "[" * 200_000 + "]" * 200_000 + "}", "too many levels of nesting"),
        ("e.csv", "A,B,1\n" * 600_000, "too many rows"),
    ],
    ids=list("abcde"),
)
def test_text_past_a_limit(write, name, content, words):
    assert words in refusal(write(name, content))


@pytest.mark.thorough
def test_a_file_past_the_limit(write):
    with (path := write("big.json", "")).open("wb") as file:
        file.truncate(2**32)
    assert "too many bytes" in refusal(path)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("chunks", "words"),
    [
        (
            [
                SHEET.format(
                    '<row r="1"><c r="A1"><v>1</v></c></row><row r="400000"><c r="XFD400000"><v>1</v></c></row>'
                ).encode()
            ],
            "too many cells",
        ),
        ([SHEET.format("<row/>" * 1_000_000).encode()], "too many rows"),
        ([b" " * 2**20] * 300, "too many bytes in the unpacked workbook"),
    ],
    ids=["far cell", "empty rows", "bomb"],
)
def test_a_workbook_past_a_limit(tmp_path, chunks, words):
    assert words in refusal(workbook_with(tmp_path, chunks))
