"""Short files of accented names are where a guess at the encoding most often goes wrong."""

import pytest

from portal.files import folder
from portal.files.errors import InputError
from portal.files.options import Options
from portal.files.reading import Known

NAMES = ["É", "ÅÄÖ", "Ærø", "Peña", "Müller", "L’Érable", "ÉOLIENNE ÉTÉ", "Œuvre €", "Ridge™", "São João", "“Vale”"]
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


def read(data):
    return folder.read_bytes("resources.csv", data, Options(), Known()).dataset.resources


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("title", ["", "Relevé “brut” de l’été\r\n"])
@pytest.mark.parametrize("end", ["", "\n", "\r\n\x1a", "\n" + "\0" * 300], ids=["none", "LF", "DOS", "padding"])
def test_a_name_reads_as_it_was_written(encoding, title, end):
    for name in NAMES:
        found = read(f"{title}resource,customer,kind\n{name},{name},wind{end}".encode(encoding))
        assert [(each.name, each.customer) for each in found.values()] == [(name, name)]


def test_one_accent_far_down_a_file_decides_its_encoding():
    rows = "".join(f"R{number},Ridge,wind\n" for number in range(2000))
    for encoding in ("utf-8", "cp1252"):
        assert read(f"resource,customer,kind\n{rows}VALE,Peña,wind\n".encode(encoding))["VALE"].customer == "Peña"


def test_a_nul_among_the_rows_is_refused():
    with pytest.raises(InputError, match="not a text file"):
        read(b"resource,customer,kind\nRIDGE,Ridge Wind,wind\nVA\0LE,Vale,wind\n")
