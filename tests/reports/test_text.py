"""Users' text stays text."""

import openpyxl
import pytest

from labrig.reports import Document, Facts, Heading, Paragraph, Table, write_document
from tests.reports.reading import Page, csv_rows, pdf_pages, svg_text
from tests.statistics.joints import joint

NAMES = ["=1+1", "<b>x</b>", "$a_1$", "../../up", "_Ünï Ωμ Дуб {{7*7}}"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("names")
    for number, name in enumerate(NAMES):
        joint(folder / f"{number}.h5", 1 + number / 50, name=name, peg_species="<script>\x1b&amp;")
    return folder


def test_html(cli, folder, tmp_path):
    cli("report", folder, "--out", tmp_path / "r.html", "--series-only", "--title", "</title><i>")
    page = Page(tmp_path / "r.html")
    assert all(name in page.text and name in page.figures[0] for name in NAMES)
    assert "<script>\\x1b&amp;" in page.text and not page.tags & {"b", "i", "script"}


def test_pdf(cli, folder, tmp_path):
    cli("report", folder, "--out", tmp_path / "r.pdf", "--series-only", "--title", "<para>&")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert all(text.count(name) >= 2 for name in NAMES) and "<para>&" in text


def test_spreadsheets(cli, folder, tmp_path):
    cli("report", folder, "--out", tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [cell.value for cell in book["Results"]["A"][1:6]] == NAMES
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    cli("report", folder, "--out", tmp_path / "r.csv")
    assert [row["specimen"] for row in csv_rows(tmp_path / "r.csv")[:5]] == ["'=1+1", *NAMES[1:]]


def test_figures_stay_in_their_folder_and_apart(cli, tmp_path):
    runs = [joint(tmp_path / f"{n}.h5", name=name) for n, name in enumerate(("../$a$", "..\\$A$"))]
    figures = tmp_path / "deep" / "figures"
    assert cli("report", *runs, "--out", tmp_path / "r.csv", "--figures", figures).status == 0
    saved = list(tmp_path.rglob("*.svg"))
    assert len({file.name.lower() for file in saved}) == 5
    assert {file.parent for file in saved} == {figures}
    assert sum("../$a$" in svg_text(file.read_bytes()) for file in saved) == 3


def test_no_character_is_dropped_from_a_pdf(tmp_path):
    write_document(Document("試験", [Paragraph("試験 시험 \U00020000")]), tmp_path / "r.pdf")
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert all(words in text for words in ("試験", "시험", "[U+20000]", "Unicode number"))


def test_text_longer_than_a_page_and_tables_wider_than_one(tmp_path):
    long, wide = "word " * 4000 + "END", ["W" * 60] * 12
    blocks = [Heading("x" * 300, 1), Facts([("Remarks", long)]), Table(["a", "b"], [["c", long]])]
    write_document(
        Document("T", [*blocks, Table(wide, [wide]), Table(["e"], [])]), tmp_path / "r.pdf"
    )
    text = " ".join(pdf_pages(tmp_path / "r.pdf"))
    assert (text.count("word"), text.count("END"), text.count("W")) == (8000, 2, 1440)


def test_a_full_page_is_never_followed_by_a_blank_one(tmp_path):
    for lines in range(64, 69):
        blocks = [Paragraph("\n".join(["line"] * lines), "warning"), Heading("line", 1, True)]
        write_document(Document("T", blocks, paper="A4"), tmp_path / "r.pdf")
        assert all("line" in page for page in pdf_pages(tmp_path / "r.pdf"))
