"""An OpenStreetMap file of any format, whose objects can be streamed again and again."""

import bz2
import gzip
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from sys import intern
from typing import Any

import numpy as np
import osmium
from numpy.typing import NDArray

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.importers.osm import dialects
from shunter.importers.osm.tags import KEYS, Tags

# osmium's filter on ids takes 4 MB for each block of 2**25 ids that it touches, and the nodes of any real
# railway are spread over some 400 blocks. So they are fetched a few blocks at a time.
BLOCK_BITS, BLOCKS_AT_ONCE = 25, 64
SMALL_FILE_BYTES = 2_000_000
"""Below this, looking at every node is quicker than setting up the filter."""
MAX_REWRITTEN_BYTES = 200_000_000
"""A dialect is held in memory."""

_PACKINGS: dict[bytes, tuple[Callable[..., Any], str]] = {
    b"\x1f\x8b": (gzip.open, "osm.gz"),
    b"BZh": (bz2.open, "osm.bz2"),
}
_XML = (b"<", b"\xff\xfe<", b"\xfe\xff")
_DAMAGE = (RuntimeError, ValueError, LookupError, TypeError, SyntaxError, EOFError, OSError, zlib.error)


class MapFile:
    def __init__(self, path: Path, progress: Progress | None) -> None:
        self.path, self.progress = path, progress or (lambda *_: None)
        try:
            with path.open("rb") as stream:
                magic = stream.read(3)
        except OSError as error:
            raise InputError(f"{path}: the map cannot be opened: {error.strerror}") from None
        opener, xml = next((it for sign, it in _PACKINGS.items() if magic.startswith(sign)), (open, "osm"))
        with self._refusing_damage(), opener(path, "rb") as stream:
            self._source = self._recognise(stream, xml)

    def _recognise(self, stream: Any, xml_format: str) -> osmium.io.File | osmium.io.FileBuffer:
        head = stream.read(256).removeprefix(b"\xef\xbb\xbf").lstrip()
        is_xml, is_json = head.startswith(_XML), head.startswith(b"{")
        if not (is_xml or is_json or b"OSMHeader" in head):
            raise InputError(
                f"{self.path}: this is not an OpenStreetMap file; give PBF, XML or Overpass's JSON"
            )
        stream.seek(0)
        if not (is_json or (is_xml and dialects.is_dialect(stream))):
            # The path is made absolute because osmium would download one that looks like an address.
            return osmium.io.File(str(self.path.absolute()), xml_format if is_xml else "pbf")
        self.limit(stream.seek(0, 2), MAX_REWRITTEN_BYTES, "bytes from Overpass or an editor")
        stream.seek(0)
        elements = dialects.json_elements(stream) if is_json else dialects.xml_elements(stream)
        return osmium.io.FileBuffer(dialects.as_opl(elements) + b"\n", "opl")

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (*_DAMAGE, osmium.InvalidLocationError) as error:
            raise InputError(f"{self.path}: the map is damaged or cut short: {error}") from None

    def objects(self, kinds: osmium.osm.osm_entity_bits, *filters: Any) -> Iterator[Any]:
        reader: Any = osmium.FileProcessor(self._source, kinds)
        for each in filters:
            reader.with_filter(each)
        with self._refusing_damage():
            yield from (found for found in reader if not found.deleted)

    def with_ids(self, kind: osmium.osm.osm_entity_bits, wanted: Iterable[int], label: str) -> Iterator[Any]:
        ids: NDArray[np.int64] = np.sort(np.fromiter(wanted, dtype=np.int64))
        ids = np.concatenate([ids[:1], ids[1:][ids[1:] != ids[:-1]]])
        if not len(ids):
            return
        found: Iterator[Any]
        # The filter cannot hold the negative ids that an editor gives to new objects, nor enormous ones.
        if self.path.stat().st_size < SMALL_FILE_BYTES or ids[0] < 0 or ids[-1] >= 2**40:
            found = (each for each in self.objects(kind) if ids[ids[:-1].searchsorted(each.id)] == each.id)
        else:
            firsts = np.unique(ids >> BLOCK_BITS, return_index=True)[1]
            batches = np.split(ids, firsts[BLOCKS_AT_ONCE::BLOCKS_AT_ONCE])
            found = (each for batch in batches for each in self.objects(kind, osmium.filter.IdFilter(batch)))
        for count, each in enumerate(found):
            if count % 4096 == 0:
                self.progress(label, count, len(ids))
            yield each
        self.progress(label, len(ids), len(ids))

    def tags(self, found: Any, is_wanted: Callable[[str], object] = frozenset(KEYS).__contains__) -> Tags:
        try:
            return {key: intern(value.strip()) for key, value in found.tags if value and is_wanted(key)}
        except UnicodeDecodeError:
            raise InputError(f"{self.path}: a tag of object {found.id} is not UTF-8 text") from None

    def limit(self, count: int, most: int, what: str) -> None:
        if count > most:
            raise InputError(f"{self.path}: the map has more than {most:,} {what}; cut out a smaller area")
