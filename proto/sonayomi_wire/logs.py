"""Logs: one JSON object a line, on standard error. Whatever a client sent stays inside its string."""

import json
import logging
import sys
from datetime import UTC, datetime

# Written plainly, and passed on even from a quiet child, because someone is waiting at a terminal.
COMPILING_NOTICE = "sonayomi: compiling the inner loops for this machine; a first start takes 10 to 20 s longer"
_LONGEST_TEXT = 2000
_logger = logging.getLogger("sonayomi")


class _JsonLines(logging.Formatter):
    def __init__(self, server: str) -> None:
        super().__init__()
        self._server = server

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "server": self._server,
            "event": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        entry = {key: value[:_LONGEST_TEXT] if isinstance(value, str) else value for key, value in entry.items()}
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry)


def start_logging(server: str, *, is_quiet: bool) -> None:
    """Libraries' warnings take the same form."""
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(_JsonLines(server))
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.captureWarnings(True)
    _logger.setLevel(logging.ERROR if is_quiet else logging.INFO)


def log(event: str, *, bug: BaseException | None = None, **fields: object) -> None:
    _logger.log(logging.ERROR if bug else logging.INFO, event, exc_info=bug, extra={"fields": fields})
