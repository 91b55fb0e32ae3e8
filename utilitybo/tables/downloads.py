"""A table as a file for the browser to save."""

import tempfile
from collections.abc import Sequence

from django.http import FileResponse

from utilitybo.tables.writer import CONTENT_TYPES, Rows, write_table


def table_download(name: str, columns: Sequence[str], rows: Rows, file_format: str = "csv") -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it.
    write_table(file, columns, rows, file_format)
    file.seek(0)
    return FileResponse(
        file, as_attachment=True, filename=f"{name}.{file_format}", content_type=CONTENT_TYPES[file_format]
    )
