"""Runs these tests in QGIS, with a clean profile that has the built ZIP and no way to import grpc or protobuf."""
import os
import sys
import tempfile
import traceback
import zipfile

import pytest

from product import PLUGIN_ZIP, ROOT

PROFILE = tempfile.TemporaryDirectory(prefix="changegrpc-qgis-")
os.environ.update(QT_QPA_PLATFORM="offscreen", QGIS_CUSTOM_CONFIG_PATH=PROFILE.name,
                  QGIS_AUTH_DB_DIR_PATH=PROFILE.name, XDG_CONFIG_HOME=PROFILE.name, XDG_CACHE_HOME=PROFILE.name)
zipfile.ZipFile(PLUGIN_ZIP).extractall(f"{PROFILE.name}/plugins")
sys.path.remove(str(ROOT / "client-python"))
sys.path[:0] = [f"{PROFILE.name}/plugins", "/usr/share/qgis/python/plugins"]
sys.modules.update({"grpc": None, "google.protobuf": None})


@pytest.fixture(scope="session")
def application():
    from qgis.core import QgsApplication
    started = QgsApplication([], True)
    started.initQgis()
    from processing.core.Processing import Processing
    Processing.initialize()
    yield started
    started.exitQgis()


@pytest.fixture(autouse=True)
def no_exception_in_a_slot(monkeypatch):
    """Without a hook, PyQt would abort the whole run."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda *details: raised.append(traceback.format_exception(*details)))
    yield
    assert not raised, "".join(raised[0])


@pytest.fixture(autouse=True)
def plugin(application, server, no_exception_in_a_slot):
    from qgis.core import QgsProject, QgsSettings

    import changegrpc_qgis
    assert changegrpc_qgis.__file__.startswith(PROFILE.name)
    QgsSettings().remove("changegrpc")
    QgsSettings().setValue("changegrpc/server", server)
    loaded = changegrpc_qgis.classFactory(None)
    loaded.initProcessing()
    yield loaded
    loaded.unload()
    QgsProject.instance().clear()
