"""What QGIS loads: a Processing provider, a page in the options, and a menu."""
from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from . import local_server
from .algorithm import ICON, OperationAlgorithm
from .core.schema import OPERATIONS, VERSION

NAME = "ChangeGrpc"


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "changegrpc"

    def name(self) -> str:
        return NAME

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def loadAlgorithms(self) -> None:
        for operation in OPERATIONS.values():
            self.addAlgorithm(OperationAlgorithm(operation))

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif"]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg"]

    def supportsNonFileBasedOutput(self) -> bool:
        return False


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._options: Any = None
        self._menu: Any = None
        self.dock: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        # qgis_process has no widgets, so these are imported only here.
        import processing

        from .options import PAGE, OptionsFactory

        self.initProcessing()
        self._options = OptionsFactory()
        self._iface.registerOptionsWidgetFactory(self._options)
        self._menu = self._iface.rasterMenu().addMenu(QIcon(ICON), NAME)
        self._menu.addAction("Detect Change…", lambda: processing.execAlgorithmDialog("changegrpc:detect"))
        self._menu.addAction("Review Change…", self.review)
        self._menu.addAction("Settings…", lambda: self._iface.showOptionsDialog(self._iface.mainWindow(), PAGE))

    def review(self) -> None:
        from .review_dock import ReviewDock

        if self.dock is None:
            self.dock = ReviewDock(self._iface.mapCanvas())
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.open()

    def unload(self) -> None:
        if self.dock is not None:
            self.dock.stop()
            self._iface.removeDockWidget(self.dock)
            self.dock.deleteLater()
        if self._menu is not None:
            self._iface.unregisterOptionsWidgetFactory(self._options)
            self._iface.rasterMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = self._options = self._menu = self.dock = None
        local_server.stop()
