"""What every job supplies to the sidebar."""

from abc import ABC, abstractmethod
from typing import ClassVar

from kfc_app.dashboard.controls import columns
from kfc_core.preparing.dataset import Dataset
from kfc_core.reading.reader import Table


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
        """Every other rule."""

    def columns(self, table: Table) -> None:
        """The choice of the table's columns."""
        columns.render(table)
