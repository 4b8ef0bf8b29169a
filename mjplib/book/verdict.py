"""The outcome of a check: one row for the reader, and one record for the reproduction report."""

import sys
from dataclasses import asdict, dataclass
from html import escape

RECORD_KEY = "mjplib_check"


class CheckFailed(AssertionError):
    """The data contradict the claim, or cannot tell it from its control."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    result: str
    claim: str
    kind: str
    predicted: str
    measured: str
    agrees: bool
    statistical: bool = False
    control: str | None = None
    control_rejected: bool | None = None

    @property
    def passed(self) -> bool:
        return self.agrees and self.control_rejected is not False

    def announce(self) -> None:
        """Show the row, and raise if the check failed."""
        ipython = sys.modules.get("IPython")
        if ipython and ipython.get_ipython():
            from IPython.display import display

            bundle = {"text/html": self.html(), "text/plain": self.text()}
            display(bundle, raw=True, metadata={RECORD_KEY: asdict(self) | {"passed": self.passed}})
        else:
            print(self.text())
        if not self.passed:
            why = "" if not self.agrees else "\nThe data are too few to reject the control."
            raise CheckFailed(self.text() + why)

    def text(self) -> str:
        fields = "".join(f"\n  {name} {value}" for name, value in self._fields().items())
        return f"{'passed' if self.passed else 'FAILED'} [{self.result}] {self.claim}{fields}"

    def html(self) -> str:
        # Styles are inline, since a notebook has no style sheet of ours.
        word, colour = ("✓ passed", "#009E73") if self.passed else ("✗ FAILED", "#D55E00")
        fields = "".join(
            f'<span><span style="opacity:.75">{name}</span> {escape(value)}</span>'
            for name, value in self._fields().items()
        )
        return (
            f'<div class="mjp-check" style="border-left:4px solid {colour};background:{colour}14;'
            'padding:.4em .8em;margin:.3em 0;overflow-wrap:anywhere">'
            f'<div><b>{word}</b>&ensp;{escape(self.claim)}</div><div style="display:flex;'
            f'flex-wrap:wrap;column-gap:1.6em;font-size:.88em">{fields}</div></div>'
        )

    def _fields(self) -> dict[str, str]:
        fields = {"predicted": self.predicted, "measured": self.measured}
        if self.control is not None:
            fields["control rejected:" if self.control_rejected else "control NOT rejected:"] = (
                self.control
            )
        return fields
