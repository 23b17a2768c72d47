"""An evaluation's report as plain tables."""

from collections.abc import Mapping
from typing import Any

from sonayomi.evaluation.tally import NOTHING

_TABLES = {
    "word_search": "Words, and files whose text is among the best hypotheses",
    "speakers": "By speaker",
    "phonemes": "By phoneme",
    "certainty_bands": "Wrong phonemes in each band of certainty",
    "certainty": "How well certainty tells right from wrong",
    "boundaries": "Starts and ends of the phonemes that match, against {time_reference}",
    "word_boundaries": "Starts and ends of the words that match, against {time_reference}",
    "consonants": "Consonants with both boundaries within 50 ms (Komori 4.4.3), against {time_reference}",
    "in_place": "Phonemes found in their own place (Komori 7.3.2), against {time_reference}",
    "rules": "Rules: times fired, and phonemes of the result that they helped to decide",
}


def _table(rows: Mapping[str, Mapping[str, Any]], columns: list[str], *, gap: str = "  ") -> list[str]:
    cells = [["", *columns]]
    for name, row in rows.items():
        cells.append([name, *(_cell(row.get(column)) for column in columns)])
    name_width, *widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [gap.join([name.ljust(name_width), *map(str.rjust, figures, widths)]) for name, *figures in cells]


def _cell(figure: object) -> str:
    return "." if figure is None else str(figure)


def report_text(report: Mapping[str, Any]) -> str:
    lines = ["{manifest}, {split}, {task}, {integration}: {files} files, {failed_files} failed".format(**report)]
    if "error_rate" in report:
        lines.append(
            "Phone error rate {error_rate}% of {phones} phones: {correct}% correct, {substituted}% substituted,"
            " {deleted}% deleted, {inserted}% inserted".format(**report)
        )
        if source := report.get("phone_reference"):
            lines.append(f"The phones are compared with {source}")
    for key, title in _TABLES.items():
        if rows := report.get(key):
            first_row = next(iter(rows.values()))
            lines += ["", title.format(**report), *_table(rows, columns=list(first_row))]
    if confusions := report.get("confusions"):
        answers = sorted({given for row in confusions.values() for given in row})
        title = f"Confusions: the reference down, the answer across, {NOTHING} for nothing"
        lines += ["", title, *_table(confusions, answers, gap=" ")]
    return "\n".join(lines) + "\n"
