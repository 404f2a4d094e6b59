import gzip
import io
from datetime import date, datetime

import openpyxl
import pytest

from kinseq import KinseqError
from kinseq.formats.dates import read_period
from kinseq.formats.metadata import read_metadata
from kinseq.formats.primers import read_primers

CLEAN = 'name,city,code,date\na,São Paulo,007,2020-03-14\nb,"Lima, Peru; 5"" N",,2020-03\n'
EXPECTED = {
    "a": {"city": "São Paulo", "code": "007", "date": "2020-03-14"},
    "b": {"city": 'Lima, Peru; 5" N', "date": "2020-03"},
}


def read(content, key=None, order=None):
    content = content.encode() if isinstance(content, str) else content
    entries, _ = read_metadata(content, 100_000, key, order, lambda name: name in "ab")
    return {entry.key: entry.values for entry in entries}


def workbook(*rows):
    """A cell may be a value with its number format. The table is on the second sheet."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    sheet = book.create_sheet()
    for number, row in enumerate(rows, 2):
        for column, cell in enumerate(row, 2):
            value, form = cell if isinstance(cell, tuple) else (cell, "General")
            sheet.cell(number, column, value).number_format = form
    book.save(file)
    return file.getvalue()


def delimited(by):
    return CLEAN.replace(",", by).replace(f"Lima{by}", "Lima,")


FORMS = {
    **{
        each: CLEAN.encode(each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    },
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r").rstrip(),
    "tabs": delimited("\t"),
    "semicolons": "sep=;\n" + delimited(";"),
    "title": "Ward 4, by name; March\n\nname\n" + delimited("\t"),
    "empty rows": CLEAN.replace("\n", ",,\n\n,,,\n"),
    "spaces": CLEAN.replace("a,S", " a\u00a0 , S").replace(',"', ', "').replace("name,", " NAME ,"),
    "no-break space": CLEAN.replace("o P", "o\u00a0P"),
    "stray byte": b"\xa0" + CLEAN.encode().replace(b"Paulo", b"Paulo\xa0"),
    "missing": CLEAN.replace(",,", ",NA,"),
    "joined": CLEAN + CLEAN,
    "row numbers": "," + CLEAN.replace("\na", "\n0,a").replace("\nb", "\n1,b"),
    "day first": CLEAN.replace("2020-03-14", "14.03.2020"),
    "month first": CLEAN.replace("2020-03-14", "3/14/2020"),
    "xlsx": workbook(
        ["Isolates"],
        ["Strain", "city", "code", "date"],
        ["a", "São Paulo", (7, "000"), (datetime(2020, 3, 14), "dd/mm/yyyy")],
        [],
        ["b", 'Lima, Peru; 5" N', "?", (datetime(2020, 3, 1), "mmm-yy")],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_table(form):
    assert read(FORMS[form]) == EXPECTED


def test_the_key_is_the_column_with_the_genomes_names():
    assert read("name,id\nx,a\n") == read("name,Lab\nx,a\n", key="lab") == {"a": {"name": "x"}}


def test_one_date_settles_the_order_of_its_column():
    assert read("id,d\na,03/04/2020\nb,25/04/2020\n")["a"] == {"d": "2020-04-03"}
    assert read("id,d\na,03/04/2020\n", order="mdy")["a"] == {"d": "2020-03-04"}


@pytest.mark.parametrize(
    ("content", "mention"),
    [
        ("", "No row is a header"),
        ("isolate,x\na,1\n", "`key`"),
        ("id,x,x\n", "'x' in row 1 occurs twice"),
        ("id,x\n\na,1,5\n", "Row 3 has '5' in column 3"),
        ('id,x\na,"1\nb,2\n', "Row 2 opens a quote"),
        ("id,x\na," + "x" * 10_001, "row 2"),
        ("id,d\na,03/04/2020\n", "2020-04-03 or 2020-03-04"),
        ("id,d\na,13/04/2020\nb,04/13/2020\n", "Row 3"),
        (b"id,x\nab,\0\0", "not text"),
        (FORMS["xlsx"][:900], "damaged"),
        (b"\xd0\xcf\x11\xe0\xa1", "xlsx"),
        (gzip.compress(b"id,x\n" * 30_000), "KINSEQ_MAX_JSON_BYTES"),
        (workbook(*[[f"{n}" * 9000] for n in range(20)]), "KINSEQ_MAX_JSON_BYTES"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(content, mention):
    with pytest.raises(KinseqError) as refusal:
        read(content)
    assert mention in refusal.value.detail


@pytest.mark.parametrize(
    ("texts", "first", "last"),
    [
        (["2020", "2020-XX-XX"], (1, 1), (12, 31)),
        (["2020-02", "2020-02-xx", "Feb-2020", "February 2020", "2020/2"], (2, 1), (2, 29)),
        (["2020-03-14T10:00:00Z", "14 Mar 2020", "March 14, 2020", "14/3/2020"], (3, 14), (3, 14)),
    ],
)
def test_a_date_is_a_period(texts, first, last):
    assert set(map(read_period, texts)) == {(date(2020, *first), date(2020, *last))}


def test_what_has_no_single_meaning_is_no_date():
    assert not any(
        map(read_period, ["03/04/2020", "2020-02-30", "0000", "20", "Lot 2020", "2020.5"])
    )


F, G, R = "ACCAACCAACTTTCG", "GGGAACCAACTTTCG", "CATCTTTAAGATGTT"


@pytest.mark.parametrize(
    "content",
    [
        f"p_1\t{F}\t{R}\np_1\t{G}\t{R}\n",
        f"Assays\nReverse primer;Name;Fwd;Tm\n{R};p_1;{F};60,1\n# old\n{R};p_1;{G};59\n",
        f"name\tpool\tseq\np_1_LEFT\t1\t{F}\np_1_RIGHT\t1\t{R}\np_1_LEFT_alt0\t1\t{G}\n",
        f"p_1-F,{F}\np_1-R,{R}\np_1-F_2,{G}\n",
        "# artic-bed-version v3\n"
        + "".join(
            f"MN9\t1\t16\tp_1_{end}\t1\t+\t{primer}\n"
            for end, primer in [("LEFT_1", F), ("LEFT_2", G), ("PROBE_1", G), ("RIGHT_1", R)]
        ),
    ],
)
def test_primers_are_paired_from_each_layout(content):
    assert read_primers(content.encode()) == [("p_1", F, R), ("p_1", G, R)]


@pytest.mark.parametrize(
    ("content", "mention"),
    [
        ("name,forward,reverse\n", "no primers"),
        ("MN9\t30\t54\tp_1_LEFT\t1\t+\n", "Row 1 has no sequence in column 7"),
        (f"name,seq\np_LEFT,{F}\n", "'p' has no right primer"),
        (f"name,seq\np,{F}\n", "neither"),
        (f"p,{F},{R}\nq,{F}\n", "Row 2 has no reverse"),
        (f"p,{F}\nq,{F},{R}\n", "Row 1 has no reverse"),
    ],
)
def test_bad_primers_are_refused_with_their_cause(content, mention):
    with pytest.raises(KinseqError, match=mention):
        read_primers(content.encode())
