"""Many PDFs as one, written as they come, so that memory stays flat and a shared font is stored once."""

import hashlib
import io
from array import array
from collections import OrderedDict
from collections.abc import Callable, Collection
from typing import IO, Any

# The numbers of the two objects that are written last, once every page is known.
_CATALOG = 1
_PAGE_TREE = 2
_MOST_OBJECTS_REMEMBERED = 5000


class PdfMerger:
    """Call `add` for each document, and then `close`."""

    def __init__(self, out: IO[bytes]) -> None:
        self.out = out
        # The object number of each page.
        self.pages = array("Q")
        # Where each object starts in the file, in order of number.
        self._offsets = array("Q", [0, 0])
        # The most recently used is last.
        self._numbers_by_digest: OrderedDict[bytes, int] = OrderedDict()
        out.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def add(self, document: bytes) -> int:
        """Append a document's pages, without their links, and say how many there were."""
        import pikepdf  # Slow to import, and most commands make no PDF.

        copier = _ObjectCopier(pikepdf, store=self._append_unless_stored)
        with pikepdf.open(io.BytesIO(document)) as source:
            for page in source.pages:
                entries = copier.entries(page.obj, leaving_out=["/Parent", "/Annots"])
                self.pages.append(self._append(b"<<%s/Parent %d 0 R>>" % (entries, _PAGE_TREE)))
            return len(source.pages)

    def close(self) -> None:
        """Write the list of pages, and the index of objects that ends a PDF."""
        kids = b" ".join(b"%d 0 R" % page for page in self.pages)
        self._write(_PAGE_TREE, b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(self.pages), kids))
        self._write(_CATALOG, b"<</Type/Catalog/Pages %d 0 R>>" % _PAGE_TREE)

        index_start = self.out.tell()
        size = len(self._offsets) + 1
        self.out.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self.out.writelines(b"%010d 00000 n \n" % offset for offset in self._offsets)
        self.out.write(b"trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, _CATALOG, index_start))

    def _append_unless_stored(self, body: bytes) -> int:
        """The number of an object with this body, which an earlier document may have brought."""
        digest = hashlib.sha256(body).digest()
        if digest in self._numbers_by_digest:
            self._numbers_by_digest.move_to_end(digest)
        else:
            self._numbers_by_digest[digest] = self._append(body)
            if len(self._numbers_by_digest) > _MOST_OBJECTS_REMEMBERED:
                self._numbers_by_digest.popitem(last=False)
        return self._numbers_by_digest[digest]

    def _append(self, body: bytes) -> int:
        """Write a new object, and give its number."""
        self._offsets.append(0)
        number = len(self._offsets)
        self._write(number, body)
        return number

    def _write(self, number: int, body: bytes) -> None:
        self._offsets[number - 1] = self.out.tell()
        self.out.write(b"%d 0 obj\n%s\nendobj\n" % (number, body))


class _ObjectCopier:
    """Writes one document's values in PDF syntax. `store` takes each object that they refer to, and numbers it."""

    def __init__(self, pikepdf: Any, store: Callable[[bytes], int]) -> None:
        self._pikepdf = pikepdf
        self._store = store
        # The reference that takes the place of each of the document's own.
        self._references: dict[tuple[int, int], bytes] = {}

    def entries(self, dictionary: Any, leaving_out: Collection[str] = ()) -> bytes:
        return b"".join(
            b"%s %s " % (self._pikepdf.Name(name).unparse(), self._copy(value))
            for name, value in dictionary.items()
            if name not in leaving_out
        )

    def _copy(self, value: Any) -> bytes:
        if not isinstance(value, self._pikepdf.Object):
            # A number or a boolean comes as Python's own, which pikepdf writes only inside an array.
            return bytes(self._pikepdf.Array([value]).unparse()[1:-1])
        if not value.is_indirect:
            return self._body(value)
        if value.objgen not in self._references:
            # This ends a cycle. Only links and form fields refer back to themselves.
            self._references[value.objgen] = b"null"
            self._references[value.objgen] = b"%d 0 R" % self._store(self._body(value))
        return self._references[value.objgen]

    def _body(self, value: Any) -> bytes:
        if isinstance(value, self._pikepdf.Stream):
            data = value.read_raw_bytes()
            entries = self.entries(value, leaving_out=["/Length"])
            return b"<<%s/Length %d>>\nstream\n%s\nendstream" % (entries, len(data), data)
        if isinstance(value, self._pikepdf.Dictionary):
            return b"<<%s>>" % self.entries(value)
        written = bytes(value.unparse(resolved=True))
        if isinstance(value, self._pikepdf.Array) and b" R " in written:
            # It holds references, which must be renumbered.
            return b"[%s]" % b" ".join(map(self._copy, value))
        return written
