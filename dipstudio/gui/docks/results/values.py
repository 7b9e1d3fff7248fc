"""The page for a report's values and notes, which stays in view beside the others."""

from dipstudio.core.report import Report, Table
from dipstudio.formats.tables import values_table
from dipstudio.gui.docks.results.page import Page
from dipstudio.gui.widgets.controls import column
from dipstudio.gui.widgets.value_list import ValueList


class ValuesPage(Page):
    def build(self) -> None:
        self._table = Table({})
        self.list = ValueList()
        self.add_icon("content-copy", "Copy the values", self._copy)
        self.add_tool("CSV", "Export the values as CSV", self._export)
        column(self.list, on=self)

    def show_report(self, report: Report) -> None:
        self._table = values_table(report.values)
        self.list.show_values(report.values, report.notes)
        self.tools.setVisible(bool(report.values))

    def _copy(self) -> None:
        table = self._table
        self.copy(lambda: table)

    def _export(self) -> None:
        table = self._table
        self.export_csv(self.name, lambda: table)
