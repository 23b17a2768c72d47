"""Links an ELAN result to its media, from the folder that the result is written to."""

import os
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element

from sonayomi.annotations.readers.elan_media import link_to, linked_file, links, url_keys

_MIME_TYPES = {
    **dict.fromkeys((".wav", ".wave"), "audio/x-wav"),
    **dict.fromkeys((".mp4", ".m4v"), "video/mp4"),
    **dict.fromkeys((".mpg", ".mpeg"), "video/mpeg"),
    **dict.fromkeys((".3gp", ".mkv", ".ogv", ".avi", ".mts", ".m2ts", ".wmv", ".flv"), "video/*"),
    ".mov": "video/quicktime",
}


def _point(link: Element, file: Path, target: Path | None) -> None:
    """Without a target, or a file to be seen, the two are taken to lie side by side."""
    absolute = file.parent.resolve() / file.name  # a symbolic link keeps its own name
    relative = file.name
    if target and file.exists():
        relative = Path(os.path.relpath(absolute, target.parent.resolve())).as_posix()
    lead = "" if relative.startswith("../") else "./"
    absolute_key, relative_key = url_keys(link)
    link.set(absolute_key, absolute.as_uri())
    link.set(relative_key, lead + quote(relative, errors="surrogateescape"))


def add_link(header: Element, audio: Path, target: Path | None, *, origin_ms: int = 0) -> None:
    link = Element("MEDIA_DESCRIPTOR", MIME_TYPE=_MIME_TYPES.get(audio.suffix.lower(), "audio/*"))
    _point(link, audio, target)
    if origin_ms:
        link.set("TIME_ORIGIN", str(origin_ms))
    header.insert(len(header.findall("MEDIA_DESCRIPTOR")), link)


def relink(root: Element, source: Path, audio: Path | None, target: Path | None, *, origin_ms: int) -> None:
    """Mend the links of a document that was read from `source`. One whose file is not found stays as it is."""
    recording = audio if audio and audio.is_file() else None
    own_link = link_to(recording, root, source) if recording else None
    new_urls = {}
    for link in links(root):
        if file := recording if link is own_link else linked_file(link, source):
            absolute_key, _ = url_keys(link)
            old_url = link.get(absolute_key)
            _point(link, file, target or source)
            new_urls[old_url] = link.attrib[absolute_key]
    for link in links(root):
        for key in ("EXTRACTED_FROM", "ASSOCIATED_WITH"):
            if key in link.attrib:
                link.set(key, new_urls.get(link.attrib[key], link.attrib[key]))
    header = root.find("HEADER")
    if recording and own_link is None and header is not None:
        add_link(header, recording, target or source, origin_ms=origin_ms)
