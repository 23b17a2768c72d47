"""Rewrites the tables of the docs. Each stands under a marker with the name of the function that makes it."""

import argparse
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from benchmarks.common.word_sets import sound_of, vocabulary, word_loop
from rule_server.languages.loading import load_language
from sonayomi import Client, SonayomiError, WordSearch
from sonayomi.annotations.manifest import Entry, read_manifest
from sonayomi.evaluation.run import Evaluation
from sonayomi.evaluation.word_errors import WordTally


def _table_line(cells: Sequence[object]) -> str:
    texts = ["" if cell is None else str(cell) for cell in cells]
    return f"| {' | '.join(texts)} |\n"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    alignments = ["---"] + ["--:"] * (len(header) - 1)
    return "".join(_table_line(cells) for cells in [header, alignments, *rows])


def evaluate(
    client: Client, manifest: Path, integration: str | None = None, *, aligning: bool = False, split: str = "test"
) -> dict[str, Any]:
    """Japanese. A refused transcript counts as a failed file; any other failure ends the run."""

    def on_failure(error: SonayomiError) -> None:
        if "does not match" not in str(error):
            raise error

    return Evaluation(manifest, split=split).run(
        client, language=load_language("ja"), integration=integration, on_failure=on_failure, aligning=aligning
    )


def _fail(error: SonayomiError) -> None:
    raise error


class Bench:
    """The corpus and a recogniser. Calling it evaluates a set with a mechanism, once."""

    def __init__(self, corpus: Path, docs: Path = Path("docs")) -> None:
        self.corpus = corpus
        self.docs = docs
        self._figures = cache(lambda name, integration: evaluate(self.client, self.manifest(name), integration))

    def words(
        self,
        name: str,
        search: WordSearch,
        *,
        client: Client | None = None,
        split: str = "test",
        first: int | None = None,
        entries: Sequence[Entry] = (),
    ) -> WordTally:
        """Hypotheses do not depend on the rules, so those are left out for speed. `entries` replace the set's own."""
        with tempfile.TemporaryDirectory() as folder:
            entries = entries or self.entries(name, split)[:first]
            texts = ((entry, sound_of(entry) if entry.phones else entry.text) for entry in entries)
            rows = "".join(f"{entry.id}\t{entry.audio}\t{text}\n" for entry, text in texts)
            Path(folder, "manifest.tsv").write_text(f"id\taudio\ttext\n{rows}", encoding="utf-8")
            evaluation = Evaluation(Path(folder, "manifest.tsv"), split=split, search=search)
        evaluation.run(
            client or self.client, language=load_language(name[:2]), integration="network-only", on_failure=_fail
        )
        return evaluation.words

    def search(
        self, name: str, *, size: int = 2620, split: str = "test", first: int | None = None, **options: Any
    ) -> WordSearch:
        if name == "en-phrases":
            return WordSearch(grammar=word_loop(self.corpus, name), **options)
        entries = self.entries(name, split)[:first]
        if name == "en-digits":
            return WordSearch(vocabulary=sorted({entry.text for entry in entries}), **options)
        return WordSearch(vocabulary=vocabulary(self.corpus, entries, size), **options)

    @cached_property
    def client(self) -> Client:
        """Its servers end with this process."""
        return Client()

    def entries(self, name: str, split: str | None = "test") -> list[Entry]:
        return read_manifest(self.manifest(name), split=split)

    def __call__(self, name: str, integration: str) -> dict[str, Any]:
        return self._figures(name, integration)

    def manifest(self, name: str) -> Path:
        return self.corpus / name / "manifest.tsv"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("docs", type=Path, help="the folder of pages")
    parser.add_argument("names", nargs="*", help="only these tables")
    return parser


def replace_table(docs: Path, name: str, text: str) -> None:
    marker = f"<!-- {name} -->\n"
    (page,) = (path for path in docs.rglob("*.md") if marker in path.read_text(encoding="utf-8"))
    before, after = page.read_text(encoding="utf-8").split(marker)
    page.write_text(before + marker + text + re.sub(r"\A(\|.*\n)*", "", after), encoding="utf-8")


def rewrite(tables: Sequence[Callable[[Bench], str]], description: str | None) -> None:
    arguments = argument_parser(description).parse_args()
    bench = Bench(arguments.corpus.resolve(), arguments.docs)
    for make_table in tables:
        if make_table.__name__ in (arguments.names or [make_table.__name__]):
            text = make_table(bench)
            print(text, flush=True)
            replace_table(arguments.docs, make_table.__name__, text)
