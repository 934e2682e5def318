"""The product as others install it, outside the checkout."""
import re
import subprocess
import zipfile

import numpy as np

from product import PLUGIN_ZIP, ROOT, Result

PACKAGES = PLUGIN_ZIP.parent
[VERSION] = re.findall("<Version>(.*)</Version>", (ROOT / "Directory.Build.props").read_text())


def assert_detects(program, folder, pair, clean):
    subprocess.run([program, "detect", *pair, "--out", "out"], cwd=folder, check=True)
    np.testing.assert_array_equal(Result(folder / "out")["change.tif"], clean["change.tif"])


def test_all_have_one_version():
    assert {path.name for path in PACKAGES.iterdir()} == {
        f"ChangeGrpc.{VERSION}.nupkg", f"ChangeGrpc.Imaging.{VERSION}.nupkg", f"ChangeGrpc.Protocol.{VERSION}.nupkg",
        f"changegrpc-{VERSION}-py3-none-any.whl", PLUGIN_ZIP.name}
    metadata = zipfile.ZipFile(PLUGIN_ZIP).read("changegrpc_qgis/metadata.txt").decode()
    assert re.findall("^version *= *(.*)", metadata, re.MULTILINE) == [VERSION]


def test_the_tool_installs_and_detects(tmp_path, pair, clean):
    subprocess.run(["dotnet", "tool", "install", "ChangeGrpc", "--source", PACKAGES, "--tool-path", "tools"],
                   cwd=tmp_path, check=True)

    assert_detects(tmp_path / "tools/changegrpc", tmp_path, pair, clean)


def test_a_clone_builds_itself_and_detects(tmp_path, monkeypatch, pair, clean):
    # Compiling ahead of time is half of the build, and the program of all the other tests has been through it.
    monkeypatch.setenv("PublishReadyToRun", "false")
    subprocess.run(["git", "clone", "--quiet", "--depth", "1", ROOT.as_uri(), tmp_path / "a clone"], check=True)

    assert_detects(tmp_path / "a clone/changegrpc", tmp_path, pair, clean)
