"""A user's own network, on the server that the plugin starts for them."""
import subprocess
import sys

from changegrpc_qgis.settings import Settings
from driving import detect, pixels, summary
from product import LAUNCHER, ROOT, truth
from relay import unused_url


def test_the_plugins_own_server_runs_a_network(tmp_path, pair):
    # Protobuf, which makes the file, cannot be imported in here.
    subprocess.run([sys.executable, ROOT / "tests/python/made_networks.py", tmp_path / "net.onnx"], check=True)
    Settings(unused_url(), program=str(LAUNCHER)).save()

    outputs = detect(pair, MODEL=tmp_path / "net.onnx", NETWORK_BANDS="2,3,4", NETWORK_WINDOW=128)

    used = summary(outputs)["result"]["network"]
    assert (used["name"], used["settings"]["network_bands"], used["windows"]) == ("net.onnx", ["2", "3", "4"], 4)
    assert (pixels(outputs["CHANGE"]) == truth()).mean() > 0.99
