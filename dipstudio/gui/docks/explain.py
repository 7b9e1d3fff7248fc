"""The working behind the clicked pixel, and a slider through an iterative method."""

from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QGuiApplication, QHideEvent, QPainter, QPainterPath
from PySide6.QtWidgets import QSlider, QTextBrowser

from dipstudio.core.box import Box
from dipstudio.core.errors import Error
from dipstudio.core.explanation import Explanation, Replay
from dipstudio.core.plans import Plan
from dipstudio.core.report import Report
from dipstudio.document.explain import explain
from dipstudio.document.step_cache import Result
from dipstudio.gui.canvas.overlay import Overlay, draw_path
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.docks.panel import Panel
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import button, column, described, label, row, sentence, toggle
from dipstudio.gui.widgets.working import as_html
from dipstudio.gui.workers import Lane
from dipstudio.solutions.explanations import written

HINT = "Preview an operation or click a step, then click a pixel to see how its value comes about."


@dataclass(frozen=True)
class Worked:
    result: Result
    plan: Plan | Report
    explanation: Explanation
    html: str


class ExplainPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._worked: Worked | None = None
        self._asked: object = None
        self._replay: Replay | None = None
        self._lane, self._frames = Lane(self), Lane(self)
        self._marker = _Marker()
        self.view = described(QTextBrowser(openLinks=False), "Explanation")
        self.step_through = toggle("Step through", "Watch the method at work", self._toggle_replay)
        self.slider = described(QSlider(Qt.Orientation.Horizontal), "Iteration")
        self.slider.valueChanged.connect(self._show_frame)
        self._place = label()
        self._copy = [
            button(name, f"Copy the explanation as {name}", partial(self._copy_as, name.lower()))
            for name in ("Text", "Markdown", "LaTeX")
        ]
        controls = row(
            self.step_through, self.slider, self._place, None, label("Copy as"), *self._copy
        )
        controls.setStretch(1, 20)
        column(self.view, controls, on=self, margin=6)
        self._take(None)
        self.refresh_on(workspace.changed, workspace.preview.changed, workspace.pixel_chosen)

    def refresh(self) -> None:
        workspace = self.workspace
        workspace.canvas.add_overlay(self._marker)
        result, plan = self._subject()
        pixel, scene = workspace.pixel, workspace.canvas.scene
        sprite, at = scene and scene.subject, None
        if (
            result
            and pixel
            and sprite
            and result.box.holds(pixel[0] - sprite.x, pixel[1] - sprite.y)
        ):
            at = pixel[0] - sprite.x, pixel[1] - sprite.y
        self._marker.pixel = pixel if at else None
        if (result, at) == self._asked or (result is None and self._is_coming()):
            return
        self._asked = result, at
        if result is None:
            self._lane.cancel()
            self._take(None)
            return
        if self._worked and self._worked.result is result:
            plan = self._worked.plan
        self._lane.newest(
            lambda: _work(result, plan, at), self._take, self._refuse, title="Explaining"
        )

    def _is_coming(self) -> bool:
        preview = self.workspace.preview
        return preview.active and preview.problem is None

    def _subject(self) -> tuple[Result | None, Plan | Report | None]:
        """The previewed result, else the past one that is shown, else the layer's last."""
        preview, layer = self.workspace.preview, self.workspace.layer
        if preview.active:
            outcome = preview.outcome
            return (outcome.result, outcome.plan or outcome.report) if outcome else (None, None)
        result = preview.past or (layer.result if layer else None)
        return (result if result and result.step and result.step.enabled else None), None

    def _take(self, worked: Worked | None) -> None:
        if worked is None or self._worked is None or worked.result is not self._worked.result:
            self._end_replay()
        self._worked = worked
        scrolled = self.view.verticalScrollBar().value()
        self.view.setHtml(worked.html if worked else f"<p>{HINT}</p>")
        self.view.verticalScrollBar().setValue(scrolled)
        self.step_through.setVisible(bool(worked and getattr(worked.plan, "replay", None)))
        for widget in self._copy:
            widget.setEnabled(worked is not None)

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, Error):
            self._take(None)
            self.view.setPlainText(sentence(error))

    def _copy_as(self, style: str) -> None:
        def done(text: str) -> None:
            QGuiApplication.clipboard().setText(text)
            self.workspace.said.emit("Copied the explanation")

        if worked := self._worked:
            self.workspace.files.queue(lambda: written(worked.explanation, style), done)

    def _toggle_replay(self) -> None:
        make = getattr(self._worked and self._worked.plan, "replay", None)
        if make and self.step_through.isChecked():
            self._frames.newest(make, self._begin_replay, title="Preparing the steps")
        else:
            self._end_replay()

    def _begin_replay(self, replay: Replay) -> None:
        self._replay = replay
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, replay.count - 1)
            self.slider.setValue(0)
        self.slider.show()
        self._show_frame(0)

    def _show_frame(self, index: int) -> None:
        if replay := self._replay:
            self._place.setText(f"{replay.unit} {index} of {replay.count - 1}")
            self._frames.newest(lambda: replay.frame(index), self.workspace.preview.show_frame)

    def _end_replay(self) -> None:
        self._frames.cancel()
        self._replay = None
        self.step_through.setChecked(False)
        self.slider.hide()
        self._place.clear()
        self.workspace.preview.show_frame(None)

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.canvas.remove_overlay(self._marker)
        self._end_replay()


def _work(result: Result, plan: Plan | Report | None, at: tuple[int, int] | None) -> Worked:
    assert result.step is not None and result.before is not None
    plan = plan or result.before.plan(result.step)
    explanation = explain(result.step, plan, at)
    hint = "<p>Click a pixel to see how its value comes about.</p>"
    return Worked(
        result,
        plan,
        explanation,
        as_html(explanation) + hint * (at is None and isinstance(plan, Plan)),
    )


class _Marker(Overlay):
    pixel: tuple[int, int] | None = None

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self.pixel is not None:
            grow = max(4 - viewport.pixel_size / 2, 0)
            frame = QPainterPath()
            frame.addRect(
                viewport.rectangle(Box(*self.pixel, 1, 1)).adjusted(-grow, -grow, grow, grow)
            )
            draw_path(painter, frame)
