"""The plugin's ZIP: the rules of the QGIS plugin repository, and a run by qgis_process."""
import ast
import configparser
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import zipfile
from urllib.parse import urlsplit

from product import LAUNCHER, PLUGIN_ZIP, ROOT
from relay import unused_url

ALLOWED_IMPORTS = {"qgis", "osgeo", "processing"}


def test_it_keeps_the_repositorys_rules():
    archive = zipfile.ZipFile(PLUGIN_ZIP)
    names = archive.namelist()
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("changegrpc_qgis/metadata.txt").decode())
    general = metadata["general"]

    assert {name.split("/")[0] for name in names} == {"changegrpc_qgis"}
    assert {os.path.splitext(name)[1] for name in names} == {".py", ".json", ".svg", ".txt", ""}
    assert "changegrpc_qgis/LICENSE" in names and f"changegrpc_qgis/{general['icon']}" in names
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    assert general["hasProcessingProvider"] == "yes" and general["version"]
    assert not {"email", "homepage", "repository", "tracker"} & general.keys()


def test_its_code_is_plain_python_3_9_on_what_qgis_has():
    archive = zipfile.ZipFile(PLUGIN_ZIP)
    nodes = [node for name in archive.namelist() if name.endswith(".py")
             for node in ast.walk(ast.parse(archive.read(name), feature_version=(3, 9)))]
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}

    assert {name.split(".")[0] for name in imported} - (sys.stdlib_module_names - {"pickle"}) == ALLOWED_IMPORTS
    assert not {"eval", "exec"} & {node.id for node in nodes if isinstance(node, ast.Name)}
    assert "shell" not in {node.arg for node in nodes if isinstance(node, ast.keyword)}


def test_a_public_home_is_an_argument(tmp_path):
    home = "https://example.org/change%20grpc"
    packager = ROOT / "client-python/package-plugin"
    subprocess.run([packager, "--out", tmp_path / "p.zip", "--homepage", home], check=True)

    metadata = configparser.ConfigParser()
    metadata.read_string(zipfile.ZipFile(tmp_path / "p.zip").read("changegrpc_qgis/metadata.txt").decode())
    assert metadata["general"]["homepage"] == home


def test_qgis_process_starts_a_server_runs_detect_and_leaves_no_server(tmp_path, pair, clean):
    profile, url = tmp_path / "profiles/default", unused_url()
    zipfile.ZipFile(PLUGIN_ZIP).extractall(profile / "python/plugins")
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/changegrpc").symlink_to(LAUNCHER)
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path),
                   "PATH": f"{tmp_path / 'bin'}:/usr/bin:{os.environ['PATH']}"}

    # Debian 12's qgis_process is a script that passes the program an option that it does not have.
    program = shutil.which("qgis_process.bin") or "qgis_process"

    def qgis_process(*words):
        return subprocess.check_output([program, *words], env=environment, text=True, timeout=120)

    qgis_process("plugins", "enable", "changegrpc_qgis")
    printed = qgis_process("run", "changegrpc:detect", "--json", "--", f"BEFORE={pair[0]}", f"AFTER={pair[1]}",
                           f"SERVER={url}", "METHOD=auto", f"CHANGE={tmp_path / 'map.tif'}")

    assert json.loads(printed)["results"]["HEADLINE"] == clean.figures["headline"]
    assert (tmp_path / "map.tif").read_bytes() == (clean.folder / "change.tif").read_bytes()
    deadline = time.monotonic() + 60
    while True:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", urlsplit(url).port)):
                break
        assert time.monotonic() < deadline
        time.sleep(0.1)
