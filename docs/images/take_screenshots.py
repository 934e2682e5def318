"""Takes this folder's pictures of QGIS. With the demo's results in DEMO and the plugin's ZIP in dist/:

    DEMO=changegrpc-demo xvfb-run -s "-screen 0 1400x900x24" qgis --profiles-path "$(mktemp -d)" --nologo \\
        --noversioncheck --code docs/images/take_screenshots.py
"""
import os
import tempfile
import zipfile
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QDockWidget

iface, root = qgis.utils.iface, Path.cwd()


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(1000 * seconds), loop.quit)
    loop.exec()


def take():
    zipfile.ZipFile(root / "dist/changegrpc_qgis.zip").extractall(
        Path(QgsApplication.qgisSettingsDirPath(), "python/plugins"))
    QgsSettings().setValue("changegrpc/program", str(root / "changegrpc"))
    QgsSettings().setValue("changegrpc/server", "http://127.0.0.1:50071")
    qgis.utils.updateAvailablePlugins()
    qgis.utils.loadPlugin("changegrpc_qgis")
    qgis.utils.startPlugin("changegrpc_qgis")

    window = iface.mainWindow()
    window.setGeometry(0, 0, 1400, 900)
    before, after = (iface.addRasterLayer(f"{os.environ['DEMO']}/synthetic-{date}.tif", name)
                     for date, name in (("before", "Town 2016"), ("after", "Town 2024")))
    dialog = processing.createAlgorithmDialog("changegrpc:detect", {"BEFORE": before, "AFTER": after})
    dialog.resize(980, 800)
    dialog.show()
    pause(1)
    dialog.grab().save(str(root / "docs/images/qgis-dialog.png"))

    dialog.runButton().click()
    while not dialog.wasExecuted():
        pause(0.5)
    dialog.close()
    for dock in window.findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    iface.mapCanvas().zoomToFullExtent()
    iface.messageBar().clearWidgets()
    pause(3)
    window.grab().save(str(root / "docs/images/qgis-result.jpg"), quality=85)

    QgsProject.instance().layerTreeRoot().children()[0].setItemVisibilityChecked(False)
    plugin = qgis.utils.plugins["changegrpc_qgis"]
    plugin.review()
    plugin.dock.form.folder.setFilePath(tempfile.mkdtemp())
    plugin.dock.form.start.click()
    while not plugin.dock.lines.text():
        pause(0.5)
    pause(3)
    window.grab().save(str(root / "docs/images/qgis-review.jpg"), quality=85)
    qgis.utils.unloadPlugin("changegrpc_qgis")
    os._exit(0)


QTimer.singleShot(2000, take)
