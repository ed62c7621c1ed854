"""Progress on standard error: a bar on a terminal, an occasional line in a log."""

import sys
import time
from typing import TYPE_CHECKING

from canalsat.engines.progress import Progress

if TYPE_CHECKING:
    from rich.live import Live

_QUIET_SECONDS, _ADVICE_SECONDS = 2.0, 10.0
_TERMINAL_SECONDS, _LOG_SECONDS = 0.1, 10.0
_BAR_COLUMNS = 20


class Status:
    """Shows the latest progress report once the work has turned out to be long.

    It draws only when called. A refreshing thread could hold a lock while an analysis forks.
    """

    def __init__(self) -> None:
        self._live: Live | None = None
        self.start()

    def start(self) -> None:
        self._started = time.monotonic()
        self._due = self._started + _QUIET_SECONDS
        self._advice_due = _ADVICE_SECONDS
        self._latest, self._advice = Progress("working"), ""
        self._notice = self._noticed = ""

    def __call__(self, news: Progress) -> None:
        self._latest = news if news.text else self._latest
        self._advice = news.advice or self._advice
        self._notice = news.notice if news.advice or news.notice else self._notice
        now = time.monotonic()
        if self._notice not in ("", self._noticed) and now >= self._started + _QUIET_SECONDS:
            self.clear()
            print(self._notice, file=sys.stderr)
            self._noticed = self._notice
        if now < self._due:
            return
        seconds = now - self._started
        if self._advice and seconds >= self._advice_due:
            self.clear()
            print(self._advice, file=sys.stderr)
            self._advice_due = 6 * seconds
        line = f"[{seconds:.0f} s] {self._latest.text}"
        if sys.stderr.isatty():
            self._draw(line)
        else:
            print(line, file=sys.stderr)
        self._due = now + (_TERMINAL_SECONDS if sys.stderr.isatty() else _LOG_SECONDS)

    def _draw(self, line: str) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        if self._live is None:
            console = Console(file=getattr(sys.stderr, "stream", sys.stderr))
            self._live = Live(
                console=console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
            # The process may be killed before it can show the cursor again.
            console.show_cursor()
        text = "".join(c if c.isprintable() else "\ufffd" for c in line)
        row = Table.grid(padding=(0, 1))
        row.add_column(width=_BAR_COLUMNS)
        row.add_column(no_wrap=True, max_width=max(1, self._live.console.width - _BAR_COLUMNS - 2))
        row.add_row(ProgressBar(self._latest.total, self._latest.done, _BAR_COLUMNS), Text(text))
        self._live.update(row, refresh=True)

    def clear(self) -> None:
        if self._live:
            self._live.stop()
            self._live = None


status = Status()
