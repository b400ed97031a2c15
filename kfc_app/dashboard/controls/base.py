"""What every job supplies to the sidebar, and around its curve."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import ClassVar

from kfc_app.dashboard.controls import columns, fairness
from kfc_app.dashboard.shell.running import solved_analysis
from kfc_app.dashboard.shell.state import session
from kfc_app.jobs.trade_off import TradeOff
from kfc_core.errors import InputError
from kfc_core.model.result import Result
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table
from kfc_core.study.curve import Point


class JobControls(ABC):
    """A job's widgets. Where the data cannot be read or prepared, `dataset` is None."""

    columns_come_first: ClassVar[bool] = False  # above the question, for an upload
    rules_are_folded: ClassVar[bool] = False  # under "More settings"

    @abstractmethod
    def files(self) -> None:
        """The boxes for side files, under that of the table."""

    @abstractmethod
    def question(self, dataset: Dataset | None) -> None:
        """The few controls that state the job's question."""

    @abstractmethod
    def rules(self, dataset: Dataset | None) -> None:
        """The widgets for the rules that `question` does not show."""

    def fairness_slider(self, dataset: Dataset, place: str) -> None:
        """The slider of `question` that sets how fair the result is, once more at `place`."""
        if session().settings.request.uses_bounds:
            fairness.sliders(dataset, place)

    def columns(self, table: Table) -> None:
        """The choice of the table's columns."""
        columns.render(table)

    @abstractmethod
    def trade_off(self) -> TradeOff | None:
        """The curve for the work on screen. If there is none, it says what is lacking."""

    def result_beside_curve(self) -> Result | None:
        """The result to mark on the curve. Where it is refused, the curve shows what is not."""
        with suppress(InputError):  # Overview says why
            return solved_analysis().result
        return None

    def under_curve(self, trade_off: TradeOff, found: list[Point]) -> None:  # noqa: B027
        """Whatever else the job offers with its curve."""
