"""What `lint` returns."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One thing that is wrong with one span. The fields are those of `spanglish lint --format json`."""

    rule: str
    severity: Literal["error", "warning", "note"]
    trace_id: str
    span_id: str
    span_name: str
    attribute: str | None
    message: str
    file: str
    line: int | None

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}:{self.line}"
        return f"{place}: {self.severity}[{self.rule}]: {self.message}"


class Findings(list[Finding]):
    """A list of findings, in the order of the input, together with the verdict."""

    def __init__(self, findings: Iterable[Finding], failure: str | None, render: Callable[[], str]) -> None:
        super().__init__(findings)
        self.failure = failure
        """Why the command would exit 1, such as `3 errors`."""
        self._render = render

    def __reduce__(self) -> tuple[Any, ...]:
        return Findings, (list(self), self.failure, partial(str, self.report))

    @cached_property
    def report(self) -> str:
        """The diagnostics that the command would print. The input is read again for them."""
        return self._render()

    @property
    def passed(self) -> bool:
        """Whether the command would exit 0. An input with no GenAI span has no findings, and does not pass."""
        return self.failure is None
