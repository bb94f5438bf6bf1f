import pytest

from tests.support.make import TAG

CLEAN = {
    "resources": "resource,customer,kind\nRIDGE,Ridge Wind LLC,wind\nVALE,Vale Power,load\n",
    "tags": f"tag_id,resource,start,stop,mw\n{TAG},RIDGE,2025-06-10 12:00,2025-06-10 15:00,150\n",
}


@pytest.fixture
def folder(tmp_path):
    """Writes a folder with two resources, a tag, and the given tables."""

    def write(**tables):
        for name, contents in (CLEAN | tables).items():
            data = contents if isinstance(contents, bytes) else contents.encode()
            (tmp_path / f"{name}.{'xlsx' if data.startswith(b'PK') else 'csv'}").write_bytes(data)
        return tmp_path

    return write
