"""The plugin's page in the QGIS options."""
from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsTask
from qgis.gui import QgsAuthConfigSelect, QgsFileWidget, QgsOptionsPageWidget, QgsOptionsWidgetFactory
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QLineEdit, QPushButton, QWidget

from .algorithm import ICON
from .connection import connect
from .core.link import DEFAULT_URL, Observer
from .settings import Settings

PAGE = "changegrpcOptions"


class OptionsFactory(QgsOptionsWidgetFactory):
    def __init__(self) -> None:
        super().__init__("ChangeGrpc", QIcon(ICON))

    def createWidget(self, parent: QWidget | None = None) -> OptionsPage:
        return OptionsPage(parent)


class OptionsPage(QgsOptionsPageWidget):
    def __init__(self, parent: QWidget | None) -> None:
        super().__init__(parent)
        self.setObjectName(PAGE)
        settings = Settings.load()
        self.server = QLineEdit(settings.server, placeholderText=DEFAULT_URL)
        self.authentication = QgsAuthConfigSelect(self)
        self.authentication.setConfigId(settings.authcfg)
        self.program = QgsFileWidget(self)
        self.program.setFilePath(settings.program)
        self.program.lineEdit().setPlaceholderText("changegrpc, from the path")
        self.button = QPushButton("Test Connection", clicked=self._test)
        self.outcome = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._task: Any = None

        form = QFormLayout(self)
        form.addRow("Server", self.server)
        form.addRow("Authentication", self.authentication)
        form.addRow("Program", self.program)
        form.addRow("", QLabel("If the server is on this computer and is not running, this program is started, "
                               "and is stopped again with QGIS.", wordWrap=True))
        form.addRow(self.button, self.outcome)

    def apply(self) -> None:
        self._entered().save()

    def _entered(self) -> Settings:
        return Settings(self.server.text().strip() or DEFAULT_URL, self.authentication.configId(),
                        self.program.filePath())

    def _test(self) -> None:
        settings = self._entered()

        def ask(task: QgsTask) -> str:
            server = connect(settings.server, settings, _TaskObserver(task)).capabilities
            return f"Connected to ChangeGrpc {server.version}: {server.cores} cores, GDAL {server.gdal_version}."

        def tell(failure: Exception | None, outcome: str = "") -> None:
            if not sip.isdeleted(self):
                self.outcome.setText(str(failure or outcome))
                self.button.setEnabled(True)

        self.button.setEnabled(False)
        self.outcome.setText("Connecting…")
        self._task = QgsTask.fromFunction("Testing the connection to ChangeGrpc", ask, on_finished=tell)
        QgsApplication.taskManager().addTask(self._task)


class _TaskObserver(Observer):
    def __init__(self, task: QgsTask) -> None:
        self._task = task

    def is_cancelled(self) -> bool:
        return bool(self._task.isCanceled())
