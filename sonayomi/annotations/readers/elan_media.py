"""The files that an ELAN document links to, and which of them is the recording."""

import unicodedata
from pathlib import Path, PurePosixPath
from urllib.parse import unquote
from xml.etree.ElementTree import Element

_URL_KEYS = {
    "MEDIA_DESCRIPTOR": ("MEDIA_URL", "RELATIVE_MEDIA_URL"),
    "LINKED_FILE_DESCRIPTOR": ("LINK_URL", "RELATIVE_LINK_URL"),
}


def links(document: Element) -> list[Element]:
    return [each for each in document.findall("HEADER/*") if each.tag in _URL_KEYS]


def url_keys(link: Element) -> tuple[str, str]:
    """The attributes that hold its absolute and its relative address."""
    return _URL_KEYS[link.tag]


def _written_paths(link: Element) -> list[PurePosixPath]:
    """ELAN writes spaces as they are, and other programs escape them."""
    urls = [link.get(key, "").removeprefix("file:").replace("\\", "/") for key in url_keys(link)]
    plain = [url.removeprefix("//") if url.startswith("///") else url for url in urls if url]
    return [PurePosixPath(form) for url in plain for form in (url, unquote(url, errors="surrogateescape"))]


def linked_file(link: Element, document_path: Path) -> Path | None:
    """Looked for at its absolute address, at its relative one, and beside the document."""
    written = _written_paths(link)
    bare_names = [PurePosixPath(path.name) for path in written]
    places = [document_path.parent / each for each in (*written, *bare_names)]
    return next(filter(_is_file, places), None)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name that is too long
        return False


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def link_to(audio: Path, document: Element, document_path: Path) -> Element | None:
    """The link to this very file, or else to one of its name: projects move between machines."""
    media = list(document.iter("MEDIA_DESCRIPTOR"))
    for link in media:
        if (found := linked_file(link, document_path)) and found.resolve() == audio.resolve():
            return link
    for link in media:
        if any(_folded(path.name) == _folded(audio.name) for path in _written_paths(link)):
            return link
    return None


def _has_stem(link: Element, stem: str) -> bool:
    return any(_folded(path.stem) == _folded(stem) for path in _written_paths(link))


def media_origin_ms(document: Element, path: Path, audio: Path | None = None) -> int:
    """Where in the recording ELAN's time starts. Each linked file has its own origin, if they were synchronised."""
    link = link_to(audio, document, path) if audio else None
    if link is None:
        media = list(document.iter("MEDIA_DESCRIPTOR"))
        namesakes = [each for each in media if _has_stem(each, (audio or path).stem)] or media
        sounds = [each for each in namesakes if each.get("MIME_TYPE", "").startswith("audio")] or namesakes
        link = next(iter(sounds), None)
    return 0 if link is None else int(link.get("TIME_ORIGIN") or 0)
