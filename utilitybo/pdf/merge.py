"""Many PDFs as one, written as they come, so that memory stays flat and a shared font is stored once."""

import hashlib
import io
from array import array
from collections.abc import Collection
from typing import IO, Any

_CATALOG, _PAGES = 1, 2


class PdfMerger:
    def __init__(self, out: IO[bytes]) -> None:
        self.out, self.offsets, self.pages = out, array("Q", [0, 0]), array("Q")
        self._shared: dict[bytes, int] = {}
        out.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def add(self, document: bytes) -> int:
        """Append a document's pages, without their links, and say how many there were."""
        import pikepdf  # Slow to import, and most commands make no PDF.

        copied: dict[tuple[int, int], bytes] = {}

        def entries(source: Any, leaving_out: Collection[str] = ()) -> bytes:
            pairs = ((name, value) for name, value in source.items() if name not in leaving_out)
            return b"".join(b"%s %s " % (pikepdf.Name(name).unparse(), copy(value)) for name, value in pairs)

        def spelled(value: Any) -> bytes:
            if isinstance(value, pikepdf.Stream):
                data = value.read_raw_bytes()
                return b"<<%s/Length %d>>\nstream\n%s\nendstream" % (entries(value, ["/Length"]), len(data), data)
            if isinstance(value, pikepdf.Dictionary):
                return b"<<%s>>" % entries(value)
            if isinstance(value, pikepdf.Array) and b" R " in value.unparse(resolved=True):
                return b"[%s]" % b" ".join(map(copy, value))
            return bytes(value.unparse(resolved=True))

        def copy(value: Any) -> bytes:
            if not isinstance(value, pikepdf.Object):
                return bytes(pikepdf.Array([value]).unparse()[1:-1])
            if not value.is_indirect:
                return spelled(value)
            if value.objgen not in copied:
                copied[value.objgen] = b"null"  # Only links and forms refer back to themselves.
                copied[value.objgen] = b"%d 0 R" % self._once(spelled(value))
            return copied[value.objgen]

        with pikepdf.open(io.BytesIO(document)) as source:
            for page in source.pages:
                body = entries(page.obj, ["/Parent", "/Annots"])
                self.pages.append(self._write(b"<<%s/Parent %d 0 R>>" % (body, _PAGES)))
            return len(source.pages)

    def close(self) -> None:
        kids = b" ".join(b"%d 0 R" % page for page in self.pages)
        self._write(b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(self.pages), kids), _PAGES)
        self._write(b"<</Type/Catalog/Pages %d 0 R>>" % _PAGES, _CATALOG)
        start, size = self.out.tell(), len(self.offsets) + 1
        self.out.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self.out.writelines(b"%010d 00000 n \n" % offset for offset in self.offsets)
        self.out.write(b"trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, _CATALOG, start))

    def _once(self, body: bytes) -> int:
        digest = hashlib.sha256(body).digest()
        number = self._shared.pop(digest, 0) or self._write(body)
        self._shared[digest] = number
        if len(self._shared) > 5000:
            del self._shared[next(iter(self._shared))]  # The one that has gone longest unused.
        return number

    def _write(self, body: bytes, number: int = 0) -> int:
        if not number:
            self.offsets.append(0)
        number = number or len(self.offsets)
        self.offsets[number - 1] = self.out.tell()
        self.out.write(b"%d 0 obj\n%s\nendobj\n" % (number, body))
        return number
